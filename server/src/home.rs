//! The data folder: its lock, its private subfolders and its socket.

use std::fs::{self, DirBuilder, File, OpenOptions, TryLockError};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{io, path, thread};

use hinan::ContentId;
use rustix::process::geteuid;
use tokio::net::UnixListener;

use crate::error::{Error, Result};

/// The least that any Unix allows for a socket's path.
const LONGEST_SOCKET_PATH: usize = 100;

/// How long to wait for a daemon that is starting or stopping.
const LOCK_PATIENCE: Duration = Duration::from_secs(120);

/// A log that has grown past this is set aside at the next start.
const LONGEST_LOG: u64 = 1 << 20;

/// Where the daemon of `data_dir` listens. Nothing is created.
///
/// That is inside the folder, unless the path would be too long for a socket. It is then in a
/// folder under `/tmp`, and this fails if another user could have put a socket there.
pub fn socket_path(data_dir: &Path) -> io::Result<PathBuf> {
    let inside = resolve(&path::absolute(data_dir)?).join("run/socket");
    if inside.as_os_str().len() <= LONGEST_SOCKET_PATH {
        return Ok(inside);
    }
    let folder = PathBuf::from(format!("/tmp/hinan-{}", geteuid().as_raw()));
    match fs::symlink_metadata(&folder) {
        Ok(found) if !found.is_dir() || found.uid() != geteuid().as_raw() => {
            Err(io::Error::other(format!("{} belongs to another user", folder.display())))
        }
        _ => Ok(folder.join(ContentId::of(inside.as_os_str().as_encoded_bytes()).to_string())),
    }
}

/// Follows the links in as much of `path` as exists, so that each folder has one spelling.
fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => resolve(parent).join(name),
        _ => path.to_owned(),
    })
}

/// A data folder that this process alone serves.
pub struct Home {
    folder: PathBuf,
    socket: PathBuf,
    lock: File,
}

impl Home {
    /// Takes the folder, waiting out a daemon that is starting or stopping. `None` if one serves it.
    pub fn claim(data_dir: &Path) -> io::Result<Option<Self>> {
        DirBuilder::new().recursive(true).mode(0o700).create(data_dir)?;
        let (folder, socket) = (data_dir.canonicalize()?, socket_path(data_dir)?);
        let lock = private_file(&folder.join("lock"))?;
        let start = Instant::now();
        loop {
            match lock.try_lock() {
                Ok(()) => return Ok(Some(Self { folder, socket, lock })),
                Err(TryLockError::Error(error)) => return Err(error),
                Err(_) if UnixStream::connect(&socket).is_ok() => return Ok(None),
                Err(_) if start.elapsed() > LOCK_PATIENCE => {
                    return Err(io::Error::other("another daemon holds it, and does not answer"));
                }
                // There is no way to wait for a lock or a socket, whichever comes first.
                Err(_) => thread::sleep(Duration::from_millis(5)),
            }
        }
    }

    pub fn store_folder(&self) -> Result<PathBuf> {
        let folder = self.folder.join("store");
        make_private(&folder).map(|()| folder)
    }

    pub fn open_log(&self) -> Result<File> {
        let log = self.folder.join("daemon.log");
        if fs::metadata(&log).is_ok_and(|log| log.len() > LONGEST_LOG) {
            fs::rename(&log, log.with_extension("log.old"))?;
        }
        Ok(private_file(&log)?)
    }

    pub fn listen(&self) -> Result<UnixListener> {
        self.socket.parent().map_or(Ok(()), make_private)?;
        // The lock is ours, so a socket that is there was left by a daemon that died.
        self.remove_socket();
        let listener = UnixListener::bind(&self.socket)
            .map_err(|error| Error::from(error).at(self.socket.display()))?;
        fs::set_permissions(&self.socket, PermissionsExt::from_mode(0o600))?;
        Ok(listener)
    }

    /// Whether clients can no longer find this daemon, as when its folder was deleted.
    pub fn is_lost(&self) -> bool {
        self.is_deleted() || !self.socket.exists()
    }

    fn is_deleted(&self) -> bool {
        self.lock.metadata().is_ok_and(|lock| lock.nlink() == 0)
    }

    pub fn remove_socket(&self) {
        // Once the folder has been deleted, a socket at this path is another daemon's.
        if !self.is_deleted() {
            let _ = fs::remove_file(&self.socket);
        }
    }
}

fn private_file(path: &Path) -> io::Result<File> {
    OpenOptions::new().create(true).append(true).mode(0o600).open(path)
}

/// Makes sure of a folder that only this user can enter.
fn make_private(folder: &Path) -> Result<()> {
    let in_folder = |error: io::Error| Error::from(error).at(folder.display());
    DirBuilder::new().recursive(true).mode(0o700).create(folder).map_err(in_folder)?;
    if fs::symlink_metadata(folder).map_err(in_folder)?.uid() != geteuid().as_raw() {
        return Err(Error::invalid("it belongs to another user").at(folder.display()));
    }
    fs::set_permissions(folder, PermissionsExt::from_mode(0o700)).map_err(in_folder)
}
