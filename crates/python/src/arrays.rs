//! Named arrays, made on any thread and then copied into memory that NumPy owns.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict};

/// A value that an array can hold.
pub trait Element: Copy {
    /// NumPy's name for its type.
    const DTYPE: &'static str;
    /// The length of the array's second axis, if it has one.
    const WIDTH: Option<usize> = None;

    fn write(self, bytes: &mut Vec<u8>);
}

impl Element for f64 {
    const DTYPE: &'static str = "float64";

    fn write(self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&self.to_ne_bytes());
    }
}

impl Element for bool {
    const DTYPE: &'static str = "bool";

    fn write(self, bytes: &mut Vec<u8>) {
        bytes.push(self.into());
    }
}

/// Counts and indices become signed, so that a user's `sides - 6` cannot wrap around.
impl Element for usize {
    const DTYPE: &'static str = "int64";

    fn write(self, bytes: &mut Vec<u8>) {
        (self as i64).write(bytes);
    }
}

impl Element for u32 {
    const DTYPE: &'static str = usize::DTYPE;

    fn write(self, bytes: &mut Vec<u8>) {
        i64::from(self).write(bytes);
    }
}

impl Element for i64 {
    const DTYPE: &'static str = usize::DTYPE;

    fn write(self, bytes: &mut Vec<u8>) {
        bytes.extend_from_slice(&self.to_ne_bytes());
    }
}

impl<const N: usize> Element for [f64; N] {
    const DTYPE: &'static str = f64::DTYPE;
    const WIDTH: Option<usize> = Some(N);

    fn write(self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|value| value.write(bytes));
    }
}

struct Array {
    name: String,
    dtype: &'static str,
    width: Option<usize>,
    bytes: Vec<u8>,
}

/// Becomes a `dict` of arrays, in the order added.
#[derive(Default)]
pub struct Arrays(Vec<Array>);

impl Arrays {
    pub fn add<T: Element>(&mut self, name: &str, values: impl IntoIterator<Item = T>) {
        let values = values.into_iter();
        let mut bytes = Vec::with_capacity(values.size_hint().0 * size_of::<T>());
        values.for_each(|value| value.write(&mut bytes));
        self.0.push(Array { name: name.into(), dtype: T::DTYPE, width: T::WIDTH, bytes });
    }

    pub fn add_slice<T: Element>(&mut self, name: &str, values: &[T]) {
        self.add(name, values.iter().copied());
    }
}

impl<'py> IntoPyObject<'py> for Arrays {
    type Target = PyDict;
    type Output = Bound<'py, PyDict>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let from_buffer = py.import("numpy")?.getattr("frombuffer")?;
        let arrays = PyDict::new(py);
        for Array { name, dtype, width, bytes } in self.0 {
            let mut array = from_buffer.call1((PyByteArray::new(py, &bytes), dtype))?;
            if let Some(width) = width {
                array = array.call_method1("reshape", (-1, width))?;
            }
            arrays.set_item(name, array)?;
        }
        Ok(arrays)
    }
}
