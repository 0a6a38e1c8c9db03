//! On GNU/Linux, links the unwinder into the binary. Loading it as a shared library takes a
//! twentieth of a typical run, and leaves one more thing to install.

use std::env::var;
use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_native_gnu = var("TARGET")
        .is_ok_and(|target| target.ends_with("-linux-gnu") && var("HOST") == Ok(target));
    let is_static =
        var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if is_native_gnu
        && !is_static
        && let Ok(found) = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output()
    {
        let archive = String::from_utf8_lossy(&found.stdout);
        if Path::new(archive.trim()).is_absolute() {
            println!(
                "cargo::rustc-link-arg-bins=-Wl,--whole-archive,{},--no-whole-archive",
                archive.trim()
            );
        }
    }
}
