//! `file:` addresses and the paths that they stand for.

use std::path::{Path, PathBuf};

/// None for a document that is no file, such as one that was never saved.
pub fn to_path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file://")?;
    let path = decoded(rest.strip_prefix("localhost").unwrap_or(rest));
    Some(match path.strip_prefix('/') {
        Some(on_drive) if cfg!(windows) => on_drive.into(),
        Some(_) => path.into(),
        None => format!("//{path}").into(),
    })
}

fn decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn of_path(path: &Path) -> String {
    let text = path.to_string_lossy();
    let text =
        if cfg!(windows) { format!("/{}", text.trim_start_matches(r"\\?\").replace('\\', "/")) } else { text.into() };
    let spelt = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file://{}", text.bytes().map(spelt).collect::<String>())
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_comes_back_from_its_address() {
        let path = Path::new("/my work/señal #1 100%.conc");
        assert_eq!(of_path(path), "file:///my%20work/se%C3%B1al%20%231%20100%25.conc");
        assert_eq!(to_path(&of_path(path)).as_deref(), Some(path));
        assert_eq!(to_path("file:///a%2é%"), Some("/a%2é%".into()));
        assert_eq!(to_path("untitled:Untitled-1"), None);
    }
}
