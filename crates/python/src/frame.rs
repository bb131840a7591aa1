//! `.facets` files and their frames.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use facetflow::format::{self, Provenance};
use facetflow::surface::Surface;
use pyo3::prelude::*;

use crate::arrays::Arrays;
use crate::worker::{OnException, compute};
use crate::{Failure, functions, tables};

/// An open `.facets` file, as far as its frames are whole.
#[pyclass(frozen, module = "facetflow._native")]
pub struct Reader {
    reader: Arc<Mutex<format::Reader>>,
    /// What is wrong with the rest of the file.
    #[pyo3(get)]
    loss: Option<String>,
    #[pyo3(get)]
    ending: Option<String>,
    #[pyo3(get)]
    recipe: String,
    /// The time and the number of facets of each frame.
    #[pyo3(get)]
    summaries: Vec<(f64, usize)>,
}

#[pymethods]
impl Reader {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let (reader, loss) = py.detach(|| format::Reader::recover(path)).map_err(Failure::from)?;
        Ok(Self {
            loss: loss.map(|loss| loss.to_string()),
            ending: reader.ending().map(Into::into),
            recipe: reader.provenance().recipe.clone(),
            summaries: reader.summaries().iter().map(|frame| (frame.time, frame.facets)).collect(),
            reader: Arc::new(Mutex::new(reader)),
        })
    }

    fn frame(&self, py: Python<'_>, index: usize) -> PyResult<Frame> {
        let reader = self.reader.clone();
        compute(py, None, OnException::Abandon, move |_| {
            let mut reader = reader.lock().unwrap_or_else(PoisonError::into_inner);
            let frame = reader.frame(index)?;
            Ok(Frame {
                surface: Arc::new(frame.surface),
                provenance: reader.provenance().clone(),
                events: frame.events,
            })
        })
    }
}

/// A surface, with what its file says of it.
#[pyclass(frozen, module = "facetflow._native")]
pub struct Frame {
    surface: Arc<Surface>,
    provenance: Provenance,
    #[pyo3(get)]
    events: Vec<(String, u64)>,
}

#[pymethods]
impl Frame {
    #[getter]
    fn time(&self) -> f64 {
        self.surface.time()
    }

    #[getter]
    fn domain(&self) -> (f64, f64) {
        self.surface.domain().into()
    }

    #[getter]
    fn facet_count(&self) -> usize {
        self.surface.facet_count()
    }

    #[getter]
    fn length_unit(&self) -> Option<String> {
        self.provenance.length_unit.clone()
    }

    #[getter]
    fn window(&self) -> Option<(f64, f64, f64, f64)> {
        self.provenance.window.map(Into::into)
    }

    fn facets(&self, py: Python<'_>) -> PyResult<Arrays> {
        let surface = self.surface.clone();
        let provenance = self.provenance.clone();
        compute(py, None, OnException::Abandon, move |_| Ok(tables::facets(&surface, &provenance)))
    }

    fn edges(&self, py: Python<'_>) -> Arrays {
        py.detach(|| tables::edges(&self.surface))
    }

    fn junctions(&self, py: Python<'_>) -> Arrays {
        py.detach(|| tables::junctions(&self.surface))
    }

    fn polygons(&self, py: Python<'_>) -> Arrays {
        py.detach(|| tables::polygons(&self.surface))
    }

    /// These inputs as a law first sees them.
    fn law_inputs(&self, py: Python<'_>, names: Vec<String>) -> PyResult<Arrays> {
        let surface = self.surface.clone();
        compute(py, None, OnException::Abandon, move |_| {
            functions::law_inputs(Surface::clone(&surface), names)
        })
    }

    /// Writes a `.facets` file of this one frame.
    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let surface = self.surface.clone();
        let provenance = self.provenance.clone();
        compute(py, None, OnException::Abandon, move |_| {
            Ok(format::write_surface(path, &provenance, &surface)?)
        })
    }
}
