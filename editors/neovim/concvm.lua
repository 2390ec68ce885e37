-- Starts `concvm lsp` for .conc files. Copy this to ~/.config/nvim/plugin/.
local client
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.conc",
  callback = function(event)
    vim.bo.filetype, vim.bo.syntax, vim.bo.commentstring = "conc", "c", "// %s"
    local server = { name = "concvm", cmd = { "concvm", "lsp" } }
    if vim.lsp.start then
      vim.lsp.start(server)
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
