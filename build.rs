//! On GNU/Linux, links the unwinder into the binary, and with `MEP_SHARED_LIBC=0` the C library too.
//! Loading a shared library takes time on every run, but glibc's licence binds whoever passes it on.
//!
//! The `crt-static` feature would do the same, but a package cannot ask for it.

use std::env::var;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What `rustc` asks the linker for, beside the unwinder.
const C_LIBRARIES: [&str; 6] = ["c", "dl", "m", "pthread", "rt", "util"];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=MEP_SHARED_LIBC");
    let is_native_gnu = var("TARGET")
        .is_ok_and(|target| target.ends_with("-linux-gnu") && var("HOST") == Ok(target));
    let is_static =
        var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if is_native_gnu
        && !is_static
        && var("CARGO_FEATURE_CLI").is_ok()
        && let Some(unwinder) = unwinder()
    {
        let wants_static = var("MEP_SHARED_LIBC").is_ok_and(|it| it == "0");
        let whole = wants_static.then(|| with_c_library(&unwinder)).flatten();
        if wants_static && whole.is_none() {
            println!("cargo::warning=the C library's archives are missing, so it stays shared");
        }
        for argument in whole.unwrap_or(vec![unwinder]) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

/// The linker's argument for the unwinder's archive.
fn unwinder() -> Option<String> {
    let found = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output().ok()?;
    let archive = String::from_utf8(found.stdout).ok()?;
    Path::new(archive.trim())
        .is_absolute()
        .then(|| format!("-Wl,--whole-archive,{},--no-whole-archive", archive.trim()))
}

/// Linker scripts stand in for the shared libraries, and name their archives.
fn with_c_library(unwinder: &str) -> Option<Vec<String>> {
    let out = PathBuf::from(var("OUT_DIR").ok()?);
    for name in C_LIBRARIES {
        let script = format!("GROUP(-l:lib{name}.a -lgcc)");
        std::fs::write(out.join(format!("lib{name}.so")), script).ok()?;
    }
    std::fs::write(out.join("libgcc_s.so"), "GROUP(-lgcc)").ok()?;
    let arguments = vec![unwinder.into(), "-static-pie".into(), format!("-L{}", out.to_str()?)];
    runs_with(&arguments, &out)?.then_some(arguments)
}

/// Whether a small program links this way and runs. Not every system has the archives.
fn runs_with(arguments: &[String], out: &Path) -> Option<bool> {
    let (source, program) = (out.join("probe.rs"), out.join("probe"));
    std::fs::write(&source, "fn main() { std::thread::spawn(|| ()).join().unwrap() }").ok()?;
    let flags = var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let linked = Command::new(var("RUSTC").ok()?)
        .args(flags.split('\x1f').filter(|flag| !flag.is_empty()))
        .args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")))
        .args([source.as_path(), Path::new("-o"), &program])
        .output()
        .ok()?;
    Some(linked.status.success() && Command::new(program).output().ok()?.status.success())
}
