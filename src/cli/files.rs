//! Reads models, and writes files whole or not at all.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::args::Input;
use crate::Model;
use crate::diagnostic::{Code, Diagnostic, Error, Source};
use crate::formats::{MAX_FILE_BYTES, too_large};

pub(super) fn about(path: &Path, diagnostic: Diagnostic) -> Diagnostic {
    diagnostic.within(&Arc::new(Source::new(&path.to_string_lossy(), String::new())))
}

pub(super) fn io_error(action: &str, path: &Path, error: impl std::fmt::Display) -> Diagnostic {
    about(
        path,
        Diagnostic::new(Code::Io, format!("cannot {action} `{}`: {error}", path.display()))
            .with_help("check the path and its permissions"),
    )
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let failed = |error: io::Error| io_error("read", path, error);
    let file = fs::File::open(path).map_err(failed)?;
    let length = file.metadata().map_err(failed)?.len();
    if length > MAX_FILE_BYTES {
        return Err(about(path, too_large()));
    }
    // A pipe has no length, so the limit is applied while reading too.
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    Ok(bytes)
}

pub(super) fn read_model(input: &Input) -> Result<Model, Error> {
    Model::pick(&input.model.to_string_lossy(), &read(&input.model)?, input.net.as_deref())
}

/// Every file is complete beside its target before the first is moved into place.
pub(super) fn write_all(files: &[(PathBuf, String)], input: &Path) -> Result<(), Diagnostic> {
    let input = fs::canonicalize(input).ok();
    // A symbolic link stays, and what it points to is replaced.
    let targets: Vec<PathBuf> =
        files.iter().map(|(path, _)| fs::canonicalize(path).unwrap_or_else(|_| path.clone())).collect();
    for ((path, _), target) in files.iter().zip(&targets) {
        if Some(target) == input.as_ref() {
            return Err(
                io_error("write", path, "it is the model itself").with_help("choose another name or folder with `-o`")
            );
        } else if fs::metadata(target).is_ok_and(|found| !found.is_file()) {
            return Err(io_error("write", path, "it is not a regular file")
                .with_help("choose another name or folder with `-o`"));
        }
    }
    let staged = files
        .iter()
        .zip(&targets)
        .map(|((path, text), target)| stage(target, text).map_err(|error| io_error("write", path, error)));
    for (file, target) in staged.collect::<Result<Vec<_>, _>>()?.into_iter().zip(&targets) {
        file.persist(target).map_err(|error| io_error("write", target, error.error))?;
    }
    Ok(())
}

fn stage(target: &Path, text: &str) -> io::Result<tempfile::NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    // As for any new file, the umask narrows this.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.prefix(".livenet-").tempfile_in(folder)?;
    if let Ok(old) = fs::metadata(target) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(text.as_bytes())?;
    Ok(file)
}
