//! Writing files so that none is ever half written, and no input or other output is overwritten.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::identity::{Identity, Standard, folder, is_descriptor, links};
use crate::support::error::{Error, Result};

/// The drafts that exist, so that a sudden end can remove them.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes every draft, and lets none be made or committed while `end` ends the process.
pub fn abandon_drafts(end: impl FnOnce()) {
    let drafts = drafts();
    drafts.iter().for_each(|path| drop(std::fs::remove_file(path)));
    end();
}

pub fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Usage(format!("cannot write {}: {cause}", path.display()))
}

enum Kind {
    /// To be replaced in one step. Links have been followed.
    File(PathBuf),
    /// Opening this again would lose the place that the process has got to in it.
    Standard(Standard),
    /// A pipe, a device, or a descriptor that the caller has open: only ever added to.
    Stream,
}

/// A place where output may go.
pub struct Target {
    path: PathBuf,
    identity: Identity,
    kind: Kind,
}

impl Target {
    /// Refuses, before any work is done, a place where output could not or must not go.
    pub fn new<'a>(path: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<Self> {
        let refuse = |cause| cannot_write(path, cause);
        let end = links(path).last().unwrap_or_else(|| path.into());
        let identity = Identity::of(path).filter(|_| path.exists() || folder(&end).is_dir());
        let identity = identity.ok_or_else(|| refuse("its folder does not exist"))?;
        let is_same = |other: Option<Identity>| other.as_ref() == Some(&identity);
        if path.is_file() && inputs.into_iter().any(|it| is_same(Identity::of_input(it))) {
            return Err(refuse("it is one of this run's own files"));
        }
        let standard = [Standard::Output, Standard::Error];
        let kind = match standard.into_iter().find(|&it| is_same(Identity::of_standard(it))) {
            _ if path.is_dir() => return Err(refuse("it is a folder")),
            Some(stream) => Kind::Standard(stream),
            None if is_descriptor(path) || (path.exists() && !path.is_file()) => Kind::Stream,
            None if end.is_symlink() => return Err(refuse("its links form a loop")),
            None => Kind::File(end),
        };
        if matches!(kind, Kind::File(_)) && path.exists() {
            // A rename would get round the file's protection.
            OpenOptions::new()
                .write(true)
                .open(path)
                .map_err(|it| cannot_write(path, it.kind()))?;
        }
        Ok(Self { path: path.into(), identity, kind })
    }

    /// Refuses two outputs of which one would replace the other.
    pub fn check_apart(&self, other: &Self) -> Result<()> {
        let replaces = [self, other].iter().any(|it| matches!(it.kind, Kind::File(_)));
        if replaces && self.identity == other.identity {
            return Err(cannot_write(&self.path, "it is named for two different things"));
        }
        Ok(())
    }

    /// Whether writing would replace a file that is there.
    pub fn is_occupied(&self) -> bool {
        matches!(&self.kind, Kind::File(path) if path.exists())
    }

    pub fn write(&self, text: &str) -> Result<()> {
        match self.kind {
            Kind::File(_) => self.draft_of(text)?.commit(),
            _ => self.append(&mut text.as_bytes()),
        }
    }

    fn append(&self, contents: &mut dyn Read) -> Result<()> {
        let mut send = |out: &mut dyn Write| io::copy(contents, out).and_then(|_| out.flush());
        match self.kind {
            Kind::Standard(Standard::Error) => send(&mut io::stderr()),
            Kind::Standard(_) => send(&mut io::stdout()),
            _ => OpenOptions::new().append(true).open(&self.path).and_then(|mut it| send(&mut it)),
        }
        .map_err(|error| self.failed(&error))
    }

    fn failed(&self, error: &io::Error) -> Error {
        cannot_write(&self.path, error.kind())
    }

    pub fn draft(&self) -> Result<Draft<'_>> {
        let Kind::File(path) = &self.kind else {
            let file = tempfile::tempfile().map_err(|it| self.failed(&it))?;
            return Ok(Draft { file, path: None, target: self });
        };
        let (mut builder, mut drafts) = (tempfile::Builder::new(), drafts());
        // Temporary files are private, but the result should be as open as any new file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let made = builder.prefix(".mep-").tempfile_in(folder(path));
        let (file, name) = made.map_err(|it| self.failed(&it))?.into_parts();
        if let Ok(old) = path.metadata() {
            file.set_permissions(old.permissions()).map_err(|it| self.failed(&it))?;
        }
        drafts.retain(|it| it.exists());
        drafts.push(name.to_path_buf());
        Ok(Draft { file, path: Some(name), target: self })
    }

    pub fn draft_of(&self, text: &str) -> Result<Draft<'_>> {
        let mut draft = self.draft()?;
        draft.file.write_all(text.as_bytes()).map_err(|it| self.failed(&it))?;
        Ok(draft)
    }
}

/// A target's next contents, which get there on [`Draft::commit`] or else vanish.
pub struct Draft<'t> {
    pub file: File,
    path: Option<TempPath>,
    target: &'t Target,
}

impl Draft<'_> {
    pub fn commit(mut self) -> Result<()> {
        let target = self.target;
        match (self.path, &target.kind) {
            (Some(draft), Kind::File(path)) => {
                let _no_sudden_end = drafts();
                draft.persist(path).map_err(|it| target.failed(&it.error))
            }
            _ => {
                self.file.rewind().map_err(|it| target.failed(&it))?;
                target.append(&mut self.file)
            }
        }
    }
}
