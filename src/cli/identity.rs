//! What a path leads to, however it is spelt.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// More links in a row than this are a loop.
const MOST_LINKS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Identity {
    /// A device and an inode.
    #[cfg(unix)]
    Existing(u64, u64),
    #[cfg(not(unix))]
    Existing(PathBuf),
    /// A name in a folder.
    New(Box<Identity>, OsString),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standard {
    Input,
    Output,
    Error,
}

impl Identity {
    /// `None` where not even the folder exists.
    pub fn of(path: &Path) -> Option<Self> {
        Self::existing(path).or_else(|| {
            let end = links(path).last()?;
            Some(Self::New(Box::new(Self::existing(folder(&end))?), end.file_name()?.into()))
        })
    }

    /// The same, where `-` is standard input.
    pub fn of_input(path: &Path) -> Option<Self> {
        if path == Path::new("-") { Self::of_standard(Standard::Input) } else { Self::of(path) }
    }
}

#[cfg(unix)]
impl Identity {
    fn from_metadata(found: &std::fs::Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self::Existing(found.dev(), found.ino())
    }

    fn existing(path: &Path) -> Option<Self> {
        path.metadata().ok().as_ref().map(Self::from_metadata)
    }

    pub fn of_standard(stream: Standard) -> Option<Self> {
        use std::os::fd::AsFd;
        let descriptor = match stream {
            Standard::Input => std::io::stdin().as_fd().try_clone_to_owned(),
            Standard::Output => std::io::stdout().as_fd().try_clone_to_owned(),
            Standard::Error => std::io::stderr().as_fd().try_clone_to_owned(),
        };
        std::fs::File::from(descriptor.ok()?).metadata().ok().as_ref().map(Self::from_metadata)
    }
}

#[cfg(not(unix))]
impl Identity {
    fn existing(path: &Path) -> Option<Self> {
        path.canonicalize().ok().map(Self::Existing)
    }

    pub fn of_standard(_: Standard) -> Option<Self> {
        None
    }
}

pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path, and then what each link names, whether that exists or not.
pub fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(folder(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_path_buf()), follow).take(MOST_LINKS)
}

/// Whether a path leads through an open descriptor, as `/dev/fd/3` does.
pub fn is_descriptor(path: &Path) -> bool {
    links(path).filter_map(|it| folder(&it).canonicalize().ok()).any(|folder| {
        folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
    })
}
