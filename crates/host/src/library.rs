//! Opens a shared library and checks its descriptor.
#![allow(unsafe_code)]

use std::error::Error as _;
use std::ffi::{CStr, c_char};
use std::mem::{ManuallyDrop, offset_of};
use std::path::Path;
use std::{fs, io};

use facetflow_plugin::abi::{self, Descriptor};
use libloading::Library;

use crate::{Description, Kind, ParameterDescription};

/// Where the descriptor ended in the first release. Later fields read as zero from older plugins.
const FIRST_SIZE: usize = offset_of!(Descriptor, choose) + size_of::<usize>();

/// The library's descriptor and bytes.
pub(crate) fn open(path: &Path) -> Result<(Descriptor, Vec<u8>), String> {
    let bytes = read(path)?;
    // An absolute path keeps the loader from searching the system's folders instead.
    let path = fs::canonicalize(path).map_err(|cause| cause.to_string())?;
    // SAFETY: none can be had. The user named this library, and so vouches for its code.
    let library = unsafe { Library::new(&path) }.map_err(|error| {
        let cause = error.source().map_or(error.to_string(), |cause| cause.to_string());
        let cause = cause.trim_start_matches(&format!("{}: ", path.display()));
        format!("not a shared library that this machine can load ({cause})")
    })?;
    // Never unloaded: threads that outlive the run may still hold its thread-local destructors.
    let library = ManuallyDrop::new(library);
    // SAFETY: the symbol has this type in every version of the interface.
    let entry = unsafe { library.get::<abi::Entry>(abi::SYMBOL) }.map_err(|_| {
        format!("a library, but not a facetflow plugin: it does not export `{}`", abi::SYMBOL)
    })?;
    // SAFETY: the header requires null or a descriptor of as many bytes as it states.
    Ok((unsafe { copy(entry()) }?, bytes))
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let cause = |cause: io::Error| match cause.kind() {
        io::ErrorKind::NotFound => "no such file".into(),
        _ => cause.to_string(),
    };
    let metadata = fs::metadata(path).map_err(cause)?;
    if metadata.is_dir() {
        return Err("a folder with no built library of its name. Build it first \
                    (cargo build --release), or give the library's own path"
            .into());
    }
    if !metadata.is_file() {
        return Err("not a regular file".into());
    }
    let bytes = fs::read(path).map_err(cause)?;
    if elf_length(&bytes).is_some_and(|length| length > bytes.len() as u64) {
        return Err("the library is cut short; copy or build it again".into());
    }
    Ok(bytes)
}

/// The end of the section table, which closes a 64-bit ELF file. The loader maps a half-copied
/// library without looking, and the process then dies of a bus error.
fn elf_length(bytes: &[u8]) -> Option<u64> {
    let header = bytes.get(..64).filter(|header| header.starts_with(b"\x7fELF\x02\x01"))?;
    let field = |at: usize, size: usize| {
        header[at..at + size].iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
    };
    Some(field(0x28, 8).saturating_add(field(0x3a, 2) * field(0x3c, 2)))
}

/// Reads the version, then the size, and only then as much as both sides know.
unsafe fn copy(theirs: *const Descriptor) -> Result<Descriptor, String> {
    if theirs.is_null() {
        return Err(format!("its `{}` returned null", abi::SYMBOL));
    }
    let version = unsafe { theirs.cast::<u32>().read() };
    if version != abi::VERSION {
        return Err(format!(
            "built for ABI version {version}, but this facetflow has version {}. Rebuild the \
             plugin for this facetflow, or use the facetflow that it was built for",
            abi::VERSION
        ));
    }
    let size = unsafe { theirs.cast::<u32>().add(1).read() } as usize;
    if size < FIRST_SIZE {
        return Err(format!(
            "its descriptor's `size` is {size}; set it to sizeof(FacetflowPlugin)"
        ));
    }
    // SAFETY: every field is an integer, a pointer or an optional function, so zero is valid.
    unsafe {
        let mut ours: Descriptor = std::mem::zeroed();
        let shared = size.min(size_of::<Descriptor>());
        theirs.cast::<u8>().copy_to_nonoverlapping((&raw mut ours).cast(), shared);
        Ok(ours)
    }
}

/// What a descriptor from [`open`] or from a stock plugin says, if it is complete.
pub(crate) fn describe(descriptor: &Descriptor) -> Result<Description, String> {
    // SAFETY: the descriptor's strings are null, or end in a zero byte and live for ever.
    let text = |text: *const c_char| {
        (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
    };
    let lacks = |what: &str| format!("its descriptor has no {what}");
    let kind = match descriptor.kind {
        abi::LAW if descriptor.velocities.is_none() => return Err(lacks("`velocities`")),
        abi::POLICY if descriptor.choose.is_none() => return Err(lacks("`choose`")),
        abi::LAW => Kind::Law,
        abi::POLICY => Kind::Policy,
        other => return Err(format!("its kind is {other}, neither a law nor a policy")),
    };
    if descriptor.save.is_some() != descriptor.restore.is_some() {
        return Err("it must have both `save` and `restore`, or neither".into());
    }
    if descriptor.parameter_count > 0 && descriptor.parameters.is_null() {
        return Err(lacks("`parameters`, though it counts some"));
    }
    let mut parameters: Vec<ParameterDescription> = Vec::new();
    for index in 0..descriptor.parameter_count as usize {
        // SAFETY: the array has `parameter_count` members.
        let parameter = unsafe { &*descriptor.parameters.add(index) };
        let name = text(parameter.name).ok_or_else(|| lacks("name for one parameter"))?;
        if parameters.iter().any(|earlier| earlier.name == name) {
            return Err(format!("it declares the parameter `{name}` twice"));
        }
        let (default, help) = (text(parameter.default_value), text(parameter.help));
        parameters.push(ParameterDescription { name, default, help: help.unwrap_or_default() });
    }
    let name = text(descriptor.name).ok_or_else(|| lacks("`name`"))?;
    Ok(Description { name, kind, help: text(descriptor.help).unwrap_or_default(), parameters })
}
