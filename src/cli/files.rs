//! Writing files so that none is ever half written, and no input is overwritten.

use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Usage(format!("cannot write {}: {cause}", path.display()))
}

/// Whether `path` is one of these existing files, by any name.
pub fn is_among<'a>(path: &Path, files: impl IntoIterator<Item = &'a Path>) -> bool {
    path.canonicalize().is_ok_and(|path| {
        files.into_iter().any(|file| file.canonicalize().is_ok_and(|it| it == path))
    })
}

/// Refuses, before any work is done, a place where output could not or must not go.
pub fn check_target<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    if is_among(path, inputs) && path.is_file() {
        Err(cannot_write(path, "it is one of this run's own files"))
    } else if path.is_dir() {
        Err(cannot_write(path, "it is a folder"))
    } else if !folder(path).is_dir() {
        Err(cannot_write(path, "its folder does not exist"))
    } else {
        Ok(())
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file's next contents, which take its place on [`Draft::commit`] or else vanish.
pub struct Draft {
    pub file: NamedTempFile,
    target: PathBuf,
}

impl Draft {
    pub fn new(path: &Path) -> Result<Self> {
        // A link stays a link, and the file that it names is replaced.
        let target = path.canonicalize().unwrap_or_else(|_| path.into());
        let mut builder = tempfile::Builder::new();
        // Temporary files are private, but the result should be as open as any new file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let file = builder
            .prefix(".mep-")
            .tempfile_in(folder(&target))
            .map_err(|it| cannot_write(path, it.kind()))?;
        if let Ok(old) = target.metadata() {
            file.as_file()
                .set_permissions(old.permissions())
                .map_err(|it| cannot_write(path, it))?;
        }
        Ok(Self { file, target })
    }

    pub fn with_text(path: &Path, text: &str) -> Result<Self> {
        let mut draft = Self::new(path)?;
        draft.file.as_file_mut().write_all(text.as_bytes()).map_err(|it| cannot_write(path, it))?;
        Ok(draft)
    }

    pub fn commit(self) -> Result<()> {
        self.file.persist(&self.target).map(drop).map_err(|it| cannot_write(&self.target, it.error))
    }
}

/// Replaces a file in one step. A pipe or a device is simply written to.
pub fn replace(path: &Path, text: &str) -> Result<()> {
    if path.metadata().is_ok_and(|it| !it.is_file()) {
        return std::fs::write(path, text).map_err(|it| cannot_write(path, it));
    }
    Draft::with_text(path, text)?.commit()
}
