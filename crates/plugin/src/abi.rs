//! The C interface, field for field as in `include/facetflow_plugin.h`, which documents it.
//!
//! Authors of Rust plugins do not need this module. A struct with a `size` grows only at its end;
//! the others never change.
#![allow(missing_docs, unsafe_code)]

use std::ffi::{c_char, c_void};

use crate::{NewEdge, Resolution, Totals};

/// Changes only if old plugins can no longer be called.
pub const VERSION: u32 = 1;
/// The one exported symbol, of type [`Entry`].
pub const SYMBOL: &str = "facetflow_plugin";
pub const LAW: u32 = 1;
pub const POLICY: u32 = 2;
pub const OK: i32 = 0;
pub const FAILED: i32 = 1;

pub type Entry = unsafe extern "C" fn() -> *const Descriptor;
pub type Create = unsafe extern "C" fn(*const Value, *mut *mut c_void, *const Sink) -> i32;
pub type BeginStep = unsafe extern "C" fn(*mut c_void, f64, *const Totals, *const Sink) -> i32;
pub type Save = unsafe extern "C" fn(*const c_void, *const Sink, *const Sink) -> i32;
pub type Restore = unsafe extern "C" fn(*mut c_void, *const u8, usize, *const Sink) -> i32;
pub type Batch = unsafe extern "C" fn(*const c_void, *const Facets, *mut f64, *const Sink) -> i32;
pub type Choose = unsafe extern "C" fn(*const c_void, *const Event, *mut usize, *const Sink) -> i32;

#[derive(Clone, Copy)]
#[repr(C)]
#[non_exhaustive]
pub struct Descriptor {
    pub abi_version: u32,
    pub size: u32,
    pub kind: u32,
    pub parameter_count: u32,
    pub name: *const c_char,
    pub help: *const c_char,
    pub parameters: *const Parameter,
    pub create: Option<Create>,
    pub destroy: Option<unsafe extern "C" fn(*mut c_void)>,
    pub needs: Option<unsafe extern "C" fn(*const c_void, *mut u32, *const Sink) -> i32>,
    pub begin_step: Option<BeginStep>,
    pub save: Option<Save>,
    pub restore: Option<Restore>,
    pub velocities: Option<Batch>,
    pub sums: Option<Batch>,
    pub choose: Option<Choose>,
}

// SAFETY: a descriptor and all that it points to are constant, and live as long as the process.
unsafe impl Send for Descriptor {}
// SAFETY: as above.
unsafe impl Sync for Descriptor {}

#[repr(C)]
pub struct Parameter {
    pub name: *const c_char,
    pub default_value: *const c_char,
    pub help: *const c_char,
}

#[repr(C)]
pub struct Value {
    pub text: *const c_char,
    pub number: f64,
}

#[repr(C)]
pub struct Sink {
    pub context: *mut c_void,
    pub write: unsafe extern "C" fn(*mut c_void, *const c_void, usize),
}

#[repr(C)]
#[non_exhaustive]
pub struct Facets {
    pub size: usize,
    pub count: usize,
    pub described: usize,
    pub edges: usize,
    pub time: f64,
    pub totals: Totals,
    pub normal: *const [f64; 3],
    pub area: *const f64,
    pub perimeter: *const f64,
    pub sides: *const u32,
    pub centroid: *const [f64; 2],
    pub mean_height: *const f64,
    pub random: *const f64,
    pub edge_start: *const u32,
    pub edge_length: *const f64,
    pub edge_convex: *const bool,
    pub edge_normal: *const [f64; 3],
    pub edge_previous: *const u32,
    pub edge_spoke_convex: *const bool,
    pub edge_neighbour: *const u32,
}

#[repr(C)]
#[non_exhaustive]
pub struct Event {
    pub size: usize,
    pub facet_count: usize,
    pub resolution_count: usize,
    pub edge_count: usize,
    pub time: f64,
    pub position: [f64; 3],
    pub random: f64,
    pub normal: *const [f64; 3],
    pub velocity: *const f64,
    pub resolutions: *const Resolution,
    pub edges: *const NewEdge,
}

/// Null for an array that was not asked for.
fn pointer<T>(array: &[T], length: usize) -> crate::Result<*const T> {
    match array.len() {
        0 => Ok(std::ptr::null()),
        given if given >= length => Ok(array.as_ptr()),
        given => Err(format!("was handed an array of {given} values where {length} were due")),
    }
}

/// # Safety
/// `pointer` is null, or valid for `length` values during `'a`.
pub(crate) unsafe fn array<'a, T>(pointer: *const T, length: usize) -> &'a [T] {
    if pointer.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(pointer, length) } }
}

impl Facets {
    /// Points into `facets`, or says which length is wrong.
    pub fn lend(facets: &crate::Facets<'_>) -> crate::Result<Self> {
        let count = facets.count;
        let (described, edges) = (facets.normal.len().max(count), facets.edge_length.len());
        Ok(Self {
            size: size_of::<Self>(),
            count,
            described,
            edges,
            time: facets.time,
            totals: facets.totals,
            normal: pointer(facets.normal, described)?,
            area: pointer(facets.area, described)?,
            perimeter: pointer(facets.perimeter, described)?,
            sides: pointer(facets.sides, described)?,
            centroid: pointer(facets.centroid, described)?,
            mean_height: pointer(facets.mean_height, described)?,
            random: pointer(facets.random, count)?,
            edge_start: pointer(facets.edge_start, count + 1)?,
            edge_length: pointer(facets.edge_length, edges)?,
            edge_convex: pointer(facets.edge_convex, edges)?,
            edge_normal: pointer(facets.edge_normal, edges)?,
            edge_previous: pointer(facets.edge_previous, edges)?,
            edge_spoke_convex: pointer(facets.edge_spoke_convex, edges)?,
            edge_neighbour: pointer(facets.edge_neighbour, edges)?,
        })
    }

    /// # Safety
    /// The arrays are as the header describes them.
    pub(crate) unsafe fn view(&self) -> crate::Facets<'_> {
        unsafe {
            crate::Facets {
                count: self.count,
                time: self.time,
                totals: self.totals,
                normal: array(self.normal, self.described),
                area: array(self.area, self.described),
                perimeter: array(self.perimeter, self.described),
                sides: array(self.sides, self.described),
                centroid: array(self.centroid, self.described),
                mean_height: array(self.mean_height, self.described),
                random: array(self.random, self.count),
                edge_start: array(self.edge_start, self.count + 1),
                edge_length: array(self.edge_length, self.edges),
                edge_convex: array(self.edge_convex, self.edges),
                edge_normal: array(self.edge_normal, self.edges),
                edge_previous: array(self.edge_previous, self.edges),
                edge_spoke_convex: array(self.edge_spoke_convex, self.edges),
                edge_neighbour: array(self.edge_neighbour, self.edges),
            }
        }
    }
}

impl Event {
    /// Points into `event`, or says which length is wrong.
    pub fn lend(event: &crate::Event<'_>) -> crate::Result<Self> {
        Ok(Self {
            size: size_of::<Self>(),
            facet_count: event.normal.len(),
            resolution_count: event.resolutions.len(),
            edge_count: event.edges.len(),
            time: event.time,
            position: event.position,
            random: event.random,
            normal: event.normal.as_ptr(),
            velocity: pointer(event.velocity, event.normal.len())?,
            resolutions: event.resolutions.as_ptr(),
            edges: event.edges.as_ptr(),
        })
    }

    /// # Safety
    /// The arrays are as the header describes them.
    pub(crate) unsafe fn view(&self) -> crate::Event<'_> {
        unsafe {
            crate::Event {
                time: self.time,
                position: self.position,
                random: self.random,
                normal: array(self.normal, self.facet_count),
                velocity: array(self.velocity, self.facet_count),
                resolutions: array(self.resolutions, self.resolution_count),
                edges: array(self.edges, self.edge_count),
            }
        }
    }
}
