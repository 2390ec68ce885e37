use super::*;

#[test]
fn an_empty_file_has_no_statements() {
    let mut sources = Sources::default();
    let file = sources.add("empty.conc", String::new(), false);
    let (tree, diagnostics) = parse(&sources, file);
    assert!(tree.statements.is_empty() && diagnostics.is_empty());
}
