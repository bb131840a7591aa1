//! Python functions as laws and policies.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};

use facetflow::engine::{Goal, Settings, Simulation};
use facetflow::host::{self, Module};
use facetflow::plugin::{Event, Facets, Law, Needs, Plugin, Policy, Result};
use facetflow::surface::Surface;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::Failure;
use crate::arrays::Arrays;
use crate::worker::Caller;

/// What a run stores as the cause of its end. The exception itself goes to the caller.
const RAISED: &str = "Python raised an exception";

/// Adds one of a law's inputs to the arrays, under this name.
type Copier = fn(&Facets<'_>, &str, &mut Arrays);

macro_rules! inputs {
    ($($field:ident: $need:ident),* $(,)?) => {
        &[$((stringify!($field), Needs::$need, |facets, name, arrays| {
            arrays.add_slice(name, facets.$field)
        })),*]
    };
}

const LAW_INPUTS: &[(&str, Needs, Copier)] = inputs![
    normal: NOTHING,
    area: AREA,
    perimeter: PERIMETER,
    sides: SIDES,
    centroid: CENTROID,
    mean_height: MEAN_HEIGHT,
    random: RANDOM,
    edge_start: EDGES,
    edge_length: EDGES,
    edge_convex: EDGES,
    edge_normal: EDGES,
    edge_previous: EDGES,
    edge_spoke_convex: EDGES,
    edge_neighbour: NEIGHBOURS,
];

/// The names of the inputs that a function reads. Only these are measured and copied.
#[derive(Clone)]
struct Inputs(Vec<String>);

impl Inputs {
    fn has(&self, name: &str) -> bool {
        self.0.iter().any(|input| input == name)
    }

    fn needs_of_law(&self) -> Needs {
        let read = LAW_INPUTS.iter().filter(|(name, ..)| self.has(name));
        read.fold(Needs::WHOLE_SURFACE, |needs, (_, need, _)| needs | *need)
    }

    fn copy(&self, facets: &Facets<'_>) -> Arrays {
        let mut arrays = Arrays::default();
        for (name, _, copy) in LAW_INPUTS.iter().filter(|(name, ..)| self.has(name)) {
            copy(facets, name, &mut arrays);
        }
        arrays
    }
}

/// A `Function` of `_functions.py`, which wraps the user's own.
#[derive(FromPyObject)]
pub struct Function {
    is_law: bool,
    name: String,
    parameter_names: Vec<String>,
    identity: String,
    inputs: Vec<String>,
    call: Py<PyAny>,
}

impl Function {
    pub fn module(self, caller: &Caller) -> Module {
        let Self { is_law, name, parameter_names, identity, inputs, call } = self;
        let link = Link {
            caller: caller.clone(),
            call: Arc::new(AssertUnwindSafe(call)),
            inputs: Inputs(inputs),
        };
        if is_law {
            Module::of_law(&name, &parameter_names, identity.as_bytes(), PythonLaw(link))
        } else {
            Module::of_policy(&name, &parameter_names, identity.as_bytes(), PythonPolicy(link))
        }
    }
}

#[derive(Clone)]
struct Link {
    caller: Caller,
    call: Arc<AssertUnwindSafe<Py<PyAny>>>,
    inputs: Inputs,
}

#[derive(Clone)]
struct PythonLaw(Link);

impl Plugin for PythonLaw {
    fn needs(&self) -> Needs {
        self.0.inputs.needs_of_law()
    }
}

impl Law for PythonLaw {
    fn velocities(&self, facets: &Facets<'_>, velocities: &mut [f64]) -> Result<()> {
        let call = self.0.call.clone();
        let arguments = (facets.time, facets.count, self.0.inputs.copy(facets));
        let answer = self.0.caller.ask(move |py| {
            Ok(call.bind(py).call1(arguments)?.cast::<PyBytes>()?.as_bytes().to_vec())
        });
        let bytes = answer.ok_or(RAISED)?;
        let (values, _) = bytes.as_chunks();
        if values.len() != velocities.len() {
            return Err(format!("it gave {} velocities for {} facets", values.len(), facets.count));
        }
        for (velocity, value) in velocities.iter_mut().zip(values) {
            *velocity = f64::from_ne_bytes(*value);
        }
        Ok(())
    }
}

#[derive(Clone)]
struct PythonPolicy(Link);

impl Plugin for PythonPolicy {
    fn needs(&self) -> Needs {
        if self.0.inputs.has("persistence") { Needs::PERSISTENCE } else { Needs::NOTHING }
    }
}

impl Policy for PythonPolicy {
    fn choose(&self, event: &Event<'_>) -> Result<usize> {
        let mut arrays = Arrays::default();
        arrays.add("position", event.position);
        arrays.add_slice("normal", event.normal);
        arrays.add_slice("velocity", event.velocity);
        let resolutions = || event.resolutions.iter();
        arrays.add("volume", resolutions().map(|resolution| resolution.volume));
        arrays.add("strips", resolutions().map(|resolution| resolution.strips));
        arrays.add("keeps_neighbours", resolutions().map(|resolution| resolution.keeps_neighbours));
        arrays.add("first_edge", resolutions().map(|resolution| resolution.first_edge));
        arrays.add("edge_count", resolutions().map(|resolution| resolution.edge_count));
        if self.needs().any(Needs::PERSISTENCE) {
            arrays.add("persistence", resolutions().map(|resolution| resolution.persistence));
        }
        let edges = || event.edges.iter();
        arrays.add("edge_left", edges().map(|edge| edge.left));
        arrays.add("edge_right", edges().map(|edge| edge.right));
        arrays.add("edge_convex", edges().map(|edge| edge.convex));
        arrays.add("edge_start_velocity", edges().map(|edge| edge.start_velocity));
        arrays.add("edge_end_velocity", edges().map(|edge| edge.end_velocity));

        let call = self.0.call.clone();
        let arguments = (event.time, event.random, arrays);
        let choice = self.0.caller.ask(move |py| call.bind(py).call1(arguments)?.extract());
        Ok(choice.ok_or(RAISED)?)
    }
}

/// These inputs as a law first sees them on a surface. The engine itself measures them, for a law
/// that keeps them and stops the step.
pub fn law_inputs(surface: Surface, names: Vec<String>) -> std::result::Result<Arrays, Failure> {
    struct Recorder(Inputs, Sender<Arrays>);

    impl Plugin for Recorder {
        fn needs(&self) -> Needs {
            self.0.needs_of_law()
        }
    }

    impl Law for Recorder {
        fn velocities(&self, facets: &Facets<'_>, _: &mut [f64]) -> Result<()> {
            self.1.send(self.0.copy(facets)).map_err(|cause| cause.to_string())?;
            Err("recorded".into())
        }
    }

    let (record, recorded) = mpsc::channel();
    let goal = Goal { time: Some(surface.time() + surface.time().abs() + 1.0), facets: None };
    let law = Box::new(Recorder(Inputs(names), record));
    let policy = host::load_policy("energy", &[])?;
    let stepped = Simulation::new(surface, law, policy, Settings::default())?.step(goal);
    recorded.try_recv().or_else(|_| Ok(stepped.map(|()| Arrays::default())?))
}
