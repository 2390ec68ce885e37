fn main() -> std::process::ExitCode {
    concvm::cli::main()
}
