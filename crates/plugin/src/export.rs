//! What `export!` expands to: the C functions that call a [`Law`] or [`Policy`].
//!
//! Each `unsafe` block here relies on the host calling as the header promises.
#![allow(unsafe_code)]

use std::ffi::{CStr, CString, c_char, c_void};
use std::sync::Once;

use crate::abi::{self, Descriptor, Sink, array};
use crate::{Law, Parameter, Parameters, Plugin, Policy, Result, Totals, panics};

/// Makes a [`Law`] or [`Policy`] the plugin of this library. Use it once in a `cdylib` crate.
///
/// ```
/// use facetflow_plugin::{Facets, Law, Parameter, Parameters, Plugin, Result};
///
/// struct Uniform(f64);
///
/// impl Plugin for Uniform {}
///
/// impl Law for Uniform {
///     fn velocities(&self, _facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
///         velocities.fill(self.0);
///         Ok(())
///     }
/// }
///
/// facetflow_plugin::export!(Law {
///     name: "uniform",
///     help: "Every facet grows at one speed.",
///     parameters: [Parameter::new("speed", "1", "The normal velocity.")],
///     create: |given: &Parameters| Ok(Uniform(given.number("speed")?)),
/// });
/// ```
///
/// `create` is any function from `&Parameters` to a [`Result`] of the type. It runs once for each
/// simulation, and also when a pipeline is checked. A panic in any method becomes an error.
#[macro_export]
macro_rules! export {
    ($kind:ident {
        name: $name:expr,
        help: $help:expr,
        parameters: $parameters:expr,
        create: $create:expr $(,)?
    }) => {
        #[doc(hidden)]
        pub struct FacetflowExport;

        impl $crate::export::Export for FacetflowExport {
            const NAME: &'static str = $name;
            const HELP: &'static str = $help;
            const PARAMETERS: &'static [$crate::Parameter] = &$parameters;
            const KIND: $crate::export::Kind = $crate::export::Kind::$kind;

            fn create(given: &$crate::Parameters) -> $crate::Result<$crate::export::Instance> {
                let create: fn(&$crate::Parameters) -> $crate::Result<_> = $create;
                Ok($crate::export::Instance::$kind(::std::boxed::Box::new(create(given)?)))
            }
        }

        // The host compiles all stock plugins into itself, where their symbols would clash.
        #[allow(unexpected_cfgs)]
        const _: () = {
            #[cfg(not(facetflow_built_in))]
            #[unsafe(no_mangle)]
            extern "C" fn facetflow_plugin() -> *const $crate::abi::Descriptor {
                static DESCRIPTOR: ::std::sync::OnceLock<$crate::abi::Descriptor> =
                    ::std::sync::OnceLock::new();
                DESCRIPTOR.get_or_init($crate::export::describe_library::<FacetflowExport>)
            }
        };
    };
}

/// The arguments of `export!`.
pub trait Export {
    const NAME: &'static str;
    const HELP: &'static str;
    const PARAMETERS: &'static [Parameter];
    const KIND: Kind;

    fn create(given: &Parameters) -> Result<Instance>;
}

#[repr(u32)]
pub enum Kind {
    Law = abi::LAW,
    Policy = abi::POLICY,
}

/// What the C side knows as `self`.
pub enum Instance {
    Law(Box<dyn Law>),
    Policy(Box<dyn Policy>),
}

/// The descriptor of a plugin in a library of its own.
pub fn describe_library<E: Export>() -> Descriptor {
    static HOOK: Once = Once::new();
    HOOK.call_once(panics::quieten);
    describe::<E>()
}

/// The descriptor of a plugin. Its strings are never freed, so call this once.
pub fn describe<E: Export>() -> Descriptor {
    fn leak(text: &str) -> *const c_char {
        CString::new(text.replace('\0', " ")).unwrap_or_default().into_raw()
    }
    let parameters = E::PARAMETERS.iter().map(|parameter| abi::Parameter {
        name: leak(parameter.name),
        default_value: parameter.default.map_or(std::ptr::null(), leak),
        help: leak(parameter.help),
    });
    Descriptor {
        abi_version: abi::VERSION,
        size: size_of::<Descriptor>() as u32,
        kind: E::KIND as u32,
        parameter_count: E::PARAMETERS.len() as u32,
        name: leak(E::NAME),
        help: leak(E::HELP),
        parameters: parameters.collect::<Vec<_>>().leak().as_ptr(),
        create: Some(create::<E>),
        destroy: Some(destroy),
        needs: Some(needs),
        begin_step: Some(begin_step),
        save: Some(save),
        restore: Some(restore),
        velocities: Some(velocities),
        sums: Some(sums),
        choose: Some(choose),
    }
}

unsafe fn write(sink: *const Sink, bytes: &[u8]) {
    unsafe { ((*sink).write)((*sink).context, bytes.as_ptr().cast(), bytes.len()) }
}

/// Runs `work`, and turns its error or panic into a status and a message.
unsafe fn report(error: *const Sink, work: impl FnOnce() -> Result<()>) -> i32 {
    let Err(message) = panics::catch(work) else { return abi::OK };
    unsafe { write(error, message.as_bytes()) };
    abi::FAILED
}

unsafe fn plugin<'a>(this: *const c_void) -> &'a dyn Plugin {
    match unsafe { &*this.cast() } {
        Instance::Law(law) => law.as_ref(),
        Instance::Policy(policy) => policy.as_ref(),
    }
}

unsafe fn plugin_mut<'a>(this: *mut c_void) -> &'a mut dyn Plugin {
    match unsafe { &mut *this.cast() } {
        Instance::Law(law) => law.as_mut(),
        Instance::Policy(policy) => policy.as_mut(),
    }
}

unsafe fn law<'a>(this: *const c_void) -> Result<&'a dyn Law> {
    match unsafe { &*this.cast() } {
        Instance::Law(law) => Ok(law.as_ref()),
        Instance::Policy(_) => Err("is a policy, not a law".into()),
    }
}

unsafe extern "C" fn create<E: Export>(
    values: *const abi::Value,
    this: *mut *mut c_void,
    error: *const Sink,
) -> i32 {
    unsafe {
        report(error, || {
            let values = array(values, E::PARAMETERS.len()).iter();
            let texts = values.map(|value| CStr::from_ptr(value.text).to_string_lossy().into());
            let names = E::PARAMETERS.iter().map(|parameter| parameter.name);
            let instance = E::create(&Parameters(names.zip(texts).collect()))?;
            *this = Box::into_raw(Box::new(instance)).cast();
            Ok(())
        })
    }
}

unsafe extern "C" fn destroy(this: *mut c_void) {
    // The run is over, so a panic here has nothing left to spoil and nobody to tell.
    let _ = panics::catch(|| {
        drop(unsafe { Box::from_raw(this.cast::<Instance>()) });
        Ok(())
    });
}

unsafe extern "C" fn needs(this: *const c_void, needs: *mut u32, error: *const Sink) -> i32 {
    unsafe {
        report(error, || {
            *needs = plugin(this).needs().0;
            Ok(())
        })
    }
}

unsafe extern "C" fn begin_step(
    this: *mut c_void,
    time: f64,
    totals: *const Totals,
    error: *const Sink,
) -> i32 {
    unsafe { report(error, || plugin_mut(this).begin_step(time, &*totals)) }
}

unsafe extern "C" fn save(this: *const c_void, state: *const Sink, error: *const Sink) -> i32 {
    unsafe { report(error, || plugin(this).save().map(|bytes| write(state, &bytes))) }
}

unsafe extern "C" fn restore(
    this: *mut c_void,
    state: *const u8,
    length: usize,
    error: *const Sink,
) -> i32 {
    unsafe { report(error, || plugin_mut(this).restore(array(state, length))) }
}

unsafe extern "C" fn velocities(
    this: *const c_void,
    facets: *const abi::Facets,
    velocities: *mut f64,
    error: *const Sink,
) -> i32 {
    unsafe {
        let velocities = std::slice::from_raw_parts_mut(velocities, (*facets).count);
        report(error, || law(this)?.velocities(&(*facets).view(), velocities))
    }
}

unsafe extern "C" fn sums(
    this: *const c_void,
    facets: *const abi::Facets,
    sums: *mut f64,
    error: *const Sink,
) -> i32 {
    unsafe { report(error, || law(this)?.sums(&(*facets).view()).map(|own| *sums.cast() = own)) }
}

unsafe extern "C" fn choose(
    this: *const c_void,
    event: *const abi::Event,
    choice: *mut usize,
    error: *const Sink,
) -> i32 {
    unsafe {
        report(error, || match &*this.cast() {
            Instance::Policy(policy) => policy.choose(&(*event).view()).map(|i| *choice = i),
            Instance::Law(_) => Err("is a law, not a policy".into()),
        })
    }
}
