//! Passes the linker scripts and the build id to the firmware.

mod source_hash;

use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let here = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let repository = here.join("../..");

    let hash = source_hash::source_hash(&repository)?;
    fs::write(out.join("build_id.rs"), hash.to_string())?;
    for source in source_hash::SOURCES {
        println!("cargo::rerun-if-changed={}", repository.join(source).display());
    }

    println!("cargo::rustc-link-search={}", here.display());
    for argument in ["--nmagic", "-Tlink.x", "-Tdefmt.x"] {
        println!("cargo::rustc-link-arg={argument}");
    }
    Ok(())
}
