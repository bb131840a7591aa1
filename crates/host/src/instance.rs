//! A plugin's instance behind the C interface, as a [`Law`] or [`Policy`].
//!
//! Each `unsafe` call here passes what the header promises, valid for the length of the call.
#![allow(unsafe_code)]

use std::collections::BTreeSet;
use std::ffi::{CString, c_void};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use facetflow_plugin::abi::{self, Descriptor, Sink};
use facetflow_plugin::{Event, Facets, Law, Needs, Plugin, Policy, Result, Totals};

use crate::trial;
use crate::unasked::{self, Input};

/// Every bit up to the last one defined.
const KNOWN_NEEDS: u32 = 2 * Needs::WHOLE_SURFACE.0 - 1;

/// How many of a run's first events show whether a policy reads what it did not ask for.
const EVENTS_WATCHED: usize = 64;

/// What the instances of one module have to tell its user.
#[derive(Clone, Default)]
pub(crate) struct Notes(Arc<Mutex<BTreeSet<String>>>);

impl Notes {
    pub(crate) fn all(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Instance {
    descriptor: Descriptor,
    this: *mut c_void,
    name: String,
    needs: Needs,
    /// None for a plugin that is trusted to ask for all that it reads.
    notes: Option<Notes>,
    /// What `velocities` and `sums` were found, in their first batch, to read without asking.
    unasked_by_velocities: OnceLock<Vec<Input>>,
    unasked_by_sums: OnceLock<Vec<Input>>,
    events_seen: AtomicUsize,
}

// SAFETY: the header requires that an instance can be used from any thread, and from several at
// once through the functions that take it as const. Only those are called through `&self`.
unsafe impl Send for Instance {}
// SAFETY: as above.
unsafe impl Sync for Instance {}

/// Runs `work` with a sink, and returns also what was written to it.
fn collect<T>(work: impl FnOnce(*const Sink) -> T) -> (T, Vec<u8>) {
    unsafe extern "C" fn write(context: *mut c_void, bytes: *const c_void, length: usize) {
        if !bytes.is_null() {
            let bytes = unsafe { std::slice::from_raw_parts(bytes.cast(), length) };
            unsafe { &mut *context.cast::<Vec<u8>>() }.extend_from_slice(bytes);
        }
    }
    let mut bytes = Vec::new();
    let outcome = work(&Sink { context: (&raw mut bytes).cast(), write });
    (outcome, bytes)
}

/// Calls one of the plugin's functions, if it has it, and turns its status into a result.
fn call<F>(function: Option<F>, with: impl FnOnce(F, *const Sink) -> i32) -> Result<()> {
    let Some(function) = function else { return Ok(()) };
    match collect(|error| with(function, error)) {
        (abi::OK, _) => Ok(()),
        (status, message) if message.is_empty() => Err(format!("failed with status {status}")),
        (_, message) => Err(String::from_utf8_lossy(&message).into_owned()),
    }
}

impl Instance {
    /// `settings` has every declared parameter, in order.
    pub(crate) fn new(
        descriptor: Descriptor,
        name: &str,
        settings: &[(String, String)],
        notes: Option<Notes>,
    ) -> Result<Self> {
        let mut texts = Vec::new();
        let mut values = Vec::new();
        for (key, value) in settings {
            let text = CString::new(value.as_str());
            texts.push(text.map_err(|_| format!("parameter `{key}` holds a zero byte"))?);
        }
        for (text, (_, value)) in texts.iter().zip(settings) {
            let number = value.trim().parse().ok().filter(|number: &f64| number.is_finite());
            values.push(abi::Value { text: text.as_ptr(), number: number.unwrap_or(f64::NAN) });
        }
        let mut this = ptr::null_mut();
        call(descriptor.create, |create, error| unsafe {
            create(values.as_ptr(), &mut this, error)
        })?;
        let mut instance = Self {
            descriptor,
            this,
            name: name.into(),
            needs: Needs::NOTHING,
            notes,
            unasked_by_velocities: OnceLock::new(),
            unasked_by_sums: OnceLock::new(),
            events_seen: AtomicUsize::new(0),
        };
        call(descriptor.needs, |needs, error| unsafe {
            needs(this, &mut instance.needs.0, error)
        })?;
        match instance.needs.0 & !KNOWN_NEEDS {
            0 => Ok(instance),
            bits => Err(format!("it needs inputs ({bits:#x}) that only a newer facetflow has")),
        }
    }

    fn named<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|message| format!("`{}`: {message}", self.name))
    }

    /// Only the Rust kit fills in the functions of both a law and a policy.
    fn is_rust(&self) -> bool {
        let Descriptor { velocities, sums, choose, .. } = self.descriptor;
        velocities.is_some() && sums.is_some() && choose.is_some()
    }

    /// `facets` points into a batch that is still borrowed, and `values` has room for what `function` writes.
    fn call_batch(
        &self,
        function: Option<abi::Batch>,
        facets: &abi::Facets,
        values: &mut [f64],
    ) -> Result<()> {
        call(function, |function, error| unsafe {
            function(self.this, facets, values.as_mut_ptr(), error)
        })
    }

    /// As `call_batch`, but names any input that the law reads and has forgotten to ask for.
    fn watch_batch(
        &self,
        function: Option<abi::Batch>,
        found: &OnceLock<Vec<Input>>,
        facets: &Facets<'_>,
        values: &mut [f64],
    ) -> Result<()> {
        let lent = abi::Facets::lend(facets)?;
        let Some(notes) = &self.notes else { return self.call_batch(function, &lent, values) };
        let length = values.len();
        let answer = |facets: &Facets<'_>| {
            let mut values = vec![f64::NAN; length];
            self.call_batch(function, &abi::Facets::lend(facets).ok()?, &mut values).ok()?;
            Some(values.into_iter().map(f64::to_bits).collect())
        };
        let search = || unasked::read_by_law(facets, self.needs, self.is_rust(), answer);
        let advice = |inputs: &[Input]| unasked::advice(inputs, self.is_rust());
        // C would read such an array through a null pointer, unless it tests the pointer first.
        let may_crash = |input: &Input| !self.is_rust() && input.bit != Needs::TOTALS;
        let inputs = found.get_or_init(|| {
            let mut inputs = search();
            if inputs.iter().any(may_crash) && trial::returns(|| drop(answer(facets))) {
                inputs.retain(|input| !may_crash(input));
            }
            inputs
        });
        if inputs.iter().any(may_crash) {
            return Err(advice(inputs));
        }
        let outcome = self.call_batch(function, &lent, values);
        if outcome.is_ok() && values.iter().all(|value| value.is_finite()) {
            if !inputs.is_empty() {
                notes.all().insert(advice(inputs));
            }
            return Ok(());
        }
        // The law may only now have come to the code that reads an input.
        match (search().as_slice(), outcome) {
            ([], outcome) => outcome,
            (inputs, Ok(())) => Err(advice(inputs)),
            (inputs, Err(message)) => Err(format!("{message}\n{}", advice(inputs))),
        }
    }

    fn call_choose(&self, event: &Event<'_>) -> Result<usize> {
        let event = abi::Event::lend(event)?;
        let mut choice = usize::MAX;
        call(self.descriptor.choose, |choose, error| unsafe {
            choose(self.this, &event, &mut choice, error)
        })?;
        Ok(choice)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(destroy) = self.descriptor.destroy {
            unsafe { destroy(self.this) }
        }
    }
}

impl Plugin for Instance {
    fn needs(&self) -> Needs {
        self.needs
    }

    fn begin_step(&mut self, time: f64, totals: &Totals) -> Result<()> {
        self.named(call(self.descriptor.begin_step, |begin_step, error| unsafe {
            begin_step(self.this, time, totals, error)
        }))
    }

    fn save(&self) -> Result<Vec<u8>> {
        let (outcome, state) = collect(|state| {
            call(self.descriptor.save, |save, error| unsafe { save(self.this, state, error) })
        });
        self.named(outcome).map(|()| state)
    }

    fn restore(&mut self, state: &[u8]) -> Result<()> {
        self.named(call(self.descriptor.restore, |restore, error| unsafe {
            restore(self.this, state.as_ptr(), state.len(), error)
        }))
    }
}

impl Law for Instance {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        let Some(velocities) = velocities.get_mut(..facets.count) else {
            return self.named(Err(format!("was given no room for {} velocities", facets.count)));
        };
        // A velocity that the plugin forgets is then reported, not left over from another batch.
        velocities.fill(f64::NAN);
        let found = &self.unasked_by_velocities;
        self.named(self.watch_batch(self.descriptor.velocities, found, facets, velocities))
    }

    fn sums(&self, facets: &Facets<'_>) -> Result<[f64; 4]> {
        let mut sums = [0.0; 4];
        let found = &self.unasked_by_sums;
        self.named(self.watch_batch(self.descriptor.sums, found, facets, &mut sums)).map(|()| sums)
    }
}

impl Policy for Instance {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        if let Some(notes) = &self.notes
            && !self.needs.any(Needs::PERSISTENCE)
            && self.events_seen.fetch_add(1, Ordering::Relaxed) < EVENTS_WATCHED
        {
            let inputs = unasked::read_by_policy(event, |event| self.call_choose(event).ok());
            if !inputs.is_empty() {
                notes.all().insert(unasked::advice(&inputs, self.is_rust()));
            }
        }
        self.named(self.call_choose(event))
    }
}
