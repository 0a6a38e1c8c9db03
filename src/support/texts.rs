//! Files that are held in memory.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::host::Files;

#[derive(Clone, Debug, Default)]
pub struct Texts(BTreeMap<PathBuf, Arc<str>>);

/// Without `.`, and without `..` where the path itself settles it.
fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}

impl Texts {
    pub fn insert(&mut self, path: &Path, text: Arc<str>) {
        self.0.insert(plain(path), text);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.0.iter().map(|(path, text)| (path.as_path(), &**text))
    }
}

impl Files for Texts {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let text = self.0.get(&plain(path)).ok_or(io::ErrorKind::NotFound)?;
        Ok(Box::new(Cursor::new(Arc::<[u8]>::from(Arc::clone(text)))))
    }

    fn is_file(&self, path: &Path) -> Option<bool> {
        self.0.contains_key(&plain(path)).then_some(true)
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        Some(plain(path))
    }

    fn list(&self, folder: &Path) -> Vec<String> {
        let within = self.0.keys().filter(|it| it.parent() == Some(&plain(folder)));
        within.filter_map(|it| Some(it.file_name()?.to_string_lossy().into())).collect()
    }
}
