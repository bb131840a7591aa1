//! Turns plain structs into Arrow batches and back.

use std::sync::Arc;

use arrow::array::{
    Array, ArrayRef, AsArray, BooleanArray, Float64Array, Int32Array, Int64Array, RecordBatch,
    StringArray, new_null_array,
};
use arrow::compute::{CastOptions, cast_with_options};
use arrow::datatypes::{DataType, Float64Type};

/// A row of one table. Made by [`row!`].
pub trait Row: Sized {
    /// The table's file name.
    const FILE: &str;

    fn to_batch(rows: &[Self]) -> RecordBatch;

    /// Fails with the name of a column that is missing, or whose values do not suit it.
    fn from_batch(batch: &RecordBatch) -> Result<Vec<Self>, &'static str>;
}

/// A field's type.
pub trait Column: Sized + 'static {
    const NULLABLE: bool;

    fn to_array<'a>(values: impl Iterator<Item = &'a Self>) -> ArrayRef;

    fn from_array(array: &dyn Array) -> Option<Vec<Self>>;
}

/// A column in the type that we write it in, if no value changes on the way.
///
/// Other programs store the same values in other types: whole numbers as wider ones, or as floats
/// if they have gaps, and a column of gaps with no type at all.
fn recast(array: &dyn Array, wanted: &DataType) -> Option<ArrayRef> {
    let strict = CastOptions { safe: false, ..CastOptions::default() };
    let cast = |array: &dyn Array, to: &DataType| cast_with_options(array, to, &strict).ok();
    let found = array.data_type();
    if found.is_floating() && wanted.is_numeric() {
        // pandas marks a gap among numbers with NaN.
        let floats = cast(array, &DataType::Float64)?;
        let floats: Float64Array =
            floats.as_primitive::<Float64Type>().unary_opt(|x| (!x.is_nan()).then_some(x));
        let fits = wanted.is_floating() || floats.iter().flatten().all(|x| x.fract() == 0.0);
        return cast(&floats, wanted).filter(|_| fits);
    }
    if found == wanted || (found.is_integer() && wanted.is_numeric()) {
        cast(array, wanted)
    } else {
        (array.logical_null_count() == array.len()).then(|| new_null_array(wanted, array.len()))
    }
}

macro_rules! column {
    ($type:ty, $array:ty, $build:path, |$ours:ident| $store:expr, |$theirs:ident| $load:expr) => {
        impl Column for $type {
            const NULLABLE: bool = false;

            fn to_array<'a>(values: impl Iterator<Item = &'a Self>) -> ArrayRef {
                Arc::new($build(values.map(|$ours| $store).collect::<Vec<_>>()))
            }

            fn from_array(array: &dyn Array) -> Option<Vec<Self>> {
                Option::<$type>::from_array(array)?.into_iter().collect()
            }
        }

        impl Column for Option<$type> {
            const NULLABLE: bool = true;

            fn to_array<'a>(values: impl Iterator<Item = &'a Self>) -> ArrayRef {
                Arc::new(values.map(|value| value.as_ref().map(|$ours| $store)).collect::<$array>())
            }

            fn from_array(array: &dyn Array) -> Option<Vec<Self>> {
                let array = recast(array, <$array>::new_null(0).data_type())?;
                let values = array.as_any().downcast_ref::<$array>()?.iter();
                values.map(|value| value.map_or(Some(None), |$theirs| $load.map(Some))).collect()
            }
        }
    };
}

// Integers are stored signed: subtracting unsigned ones wraps silently in NumPy.
column!(u32, Int32Array, Int32Array::from, |n| *n as i32, |n| u32::try_from(n).ok());
column!(u64, Int64Array, Int64Array::from, |n| *n as i64, |n| u64::try_from(n).ok());
column!(f64, Float64Array, Float64Array::from, |x| *x, |x| x.is_finite().then_some(x));
column!(bool, BooleanArray, BooleanArray::from, |flag| *flag, |flag| Some(flag));
column!(String, StringArray, StringArray::from, |text| text.as_str(), |text| Some(text.into()));

/// Declares a table: its file, and a struct whose fields are its columns.
macro_rules! row {
    ($(#[$doc:meta])* $name:ident in $file:literal { $($field:ident: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default)]
        pub struct $name {
            $(pub $field: $type,)*
        }

        impl $crate::table::Row for $name {
            const FILE: &str = $file;

            fn to_batch(rows: &[Self]) -> arrow::array::RecordBatch {
                use $crate::table::column::Column;
                let columns = [$((
                    stringify!($field),
                    <$type>::to_array(rows.iter().map(|row| &row.$field)),
                    <$type>::NULLABLE,
                ),)*];
                arrow::array::RecordBatch::try_from_iter_with_nullable(columns)
                    .expect("every column has one value a row")
            }

            fn from_batch(batch: &arrow::array::RecordBatch) -> Result<Vec<Self>, &'static str> {
                use $crate::table::column::Column;
                let mut rows = vec![Self::default(); batch.num_rows()];
                $(
                    let name = stringify!($field);
                    let values = match batch.column_by_name(name) {
                        Some(array) => <$type>::from_array(array),
                        // Tables of earlier releases lack the columns added since, which may be null.
                        None => <$type>::NULLABLE.then(Vec::new),
                    };
                    for (row, value) in rows.iter_mut().zip(values.ok_or(name)?) {
                        row.$field = value;
                    }
                )*
                Ok(rows)
            }
        }
    };
}

pub(super) use row;
