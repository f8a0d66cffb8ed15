//! Parquet tables, as pandas, polars and pyarrow write them.

mod pages;

use super::table::Table;
use crate::chain::Diagnostic;
use crate::formats::toolkit::arrays::Arrays;
use crate::formats::toolkit::binary::{contents, cut_short};
use crate::formats::toolkit::format::Format;
use crate::formats::toolkit::job::{Chains, Job};
use crate::formats::toolkit::kind::Kind;
use bytes::Bytes;
use pages::Pages;
use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::{DataType, DoubleType, FloatType, Int32Type, Int64Type};
use parquet::file::metadata::ParquetMetaDataReader;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor};
use std::fmt::Display;

/// This entry does not name [`read`], so that a program can know the format without holding the
/// Parquet library.
pub const FORMAT: Format = Format {
    recognise_bytes: |_, start| {
        // The first page's header follows, which tells this from a table with a column PAR1.
        (start.starts_with(MAGIC) && start.get(MAGIC.len()) == Some(&0x15))
            .then(|| Kind::headed(FORMAT.name, None))
    },
    ..Format::new("parquet", |_| {
        Err(Diagnostic::error("bad-parquet", "Parquet files have a reader of their own."))
    })
};

const MAGIC: &[u8] = b"PAR1";

fn damaged(cause: impl Display) -> Diagnostic {
    let message = format!(
        "This Parquet file is damaged, or uses a feature that is not read ({cause}). Save it again \
         with frame.to_parquet(\"run.parquet\"), or as CSV."
    );
    Diagnostic::error("bad-parquet", message)
}

pub fn read(job: &mut Job) -> Chains {
    Table::of_arrays(job, |job, entry| columns(&Bytes::from(contents(job, entry)?)))
}

fn columns(file: &Bytes) -> Result<Arrays, Diagnostic> {
    if !file.ends_with(MAGIC) {
        return Err(cut_short());
    }
    let metadata = ParquetMetaDataReader::new().parse_and_finish(file).map_err(damaged)?;
    let length = |count: i64| usize::try_from(count).map_err(damaged);
    let rows = length(metadata.file_metadata().num_rows())?;
    let mut arrays = Arrays::default();
    arrays.records = Some(vec![rows]);
    for (index, column) in metadata.file_metadata().schema_descr().columns().iter().enumerate() {
        if !is_numeric(column) {
            arrays.others.push(name(column));
            continue;
        }
        let chunks = || metadata.row_groups().iter().filter_map(|group| group.columns().get(index));
        let stated =
            chunks().fold(0, |sum: i64, chunk| sum.saturating_add(chunk.num_values().max(0)));
        arrays.count(&[length(stated)?])?;
        let mut cells = Cells::default();
        for chunk in chunks() {
            let pages = Pages::of(file, chunk)?;
            match column.physical_type() {
                Type::DOUBLE => cells.add::<DoubleType>(column, pages, |x| *x),
                Type::FLOAT => cells.add::<FloatType>(column, pages, |x| (*x).into()),
                Type::INT64 => cells.add::<Int64Type>(column, pages, |x| *x as f64),
                _ if column.converted_type() == ConvertedType::UINT_32 => {
                    cells.add::<Int32Type>(column, pages, |x| (*x as u32).into())
                }
                _ => cells.add::<Int32Type>(column, pages, |x| (*x).into()),
            }?;
        }
        match cells.width {
            None if cells.values.len() != rows => {
                return Err(damaged("a column has too few or too many rows"));
            }
            None => arrays.add(&name(column), vec![rows], cells.values),
            Some(width) => arrays.add(&name(column), vec![rows, width], cells.values),
        }
    }
    Ok(arrays)
}

/// Whether it holds plain numbers or lists of them, and not text, dates or decimals.
fn is_numeric(column: &ColumnDescriptor) -> bool {
    use ConvertedType as C;
    matches!(column.physical_type(), Type::DOUBLE | Type::FLOAT | Type::INT32 | Type::INT64)
        && matches!(column.logical_type_ref(), None | Some(LogicalType::Integer { .. }))
        && !matches!(
            column.converted_type(),
            C::DECIMAL | C::DATE | C::TIMESTAMP_MILLIS | C::TIMESTAMP_MICROS
        )
        && column.max_rep_level() <= 1
}

fn name(column: &ColumnDescriptor) -> String {
    let parts = column.path().parts();
    // A list's values are two levels below its name.
    let own = parts.len().saturating_sub(if column.max_rep_level() > 0 { 2 } else { 0 });
    let name = parts[..own.max(1).min(parts.len())].join(".");
    // pandas writes anesthetic's two levels of headings as `('a', '$a$')`.
    let first = name.strip_prefix("('").and_then(|rest| rest.split_once("', "));
    first.map_or(name.as_str(), |(first, _)| first).to_owned()
}

/// The values of one column so far, with NaN for a null.
#[derive(Default)]
struct Cells {
    values: Vec<f64>,
    /// For lists, their common length, or 0 if they have none.
    width: Option<usize>,
}

impl Cells {
    fn add<T: DataType>(
        &mut self,
        column: &ColumnDescPtr,
        pages: Pages,
        number: fn(&T::T) -> f64,
    ) -> Result<(), Diagnostic> {
        let (mut defined, mut repeated, mut stored) = (Vec::new(), Vec::new(), Vec::new());
        let levels = pages.levels;
        ColumnReaderImpl::<T>::new(column.clone(), Box::new(pages))
            .read_records(levels, Some(&mut defined), Some(&mut repeated), &mut stored)
            .map_err(damaged)?;
        let mut numbers = stored.iter().map(number);
        let present = |level: &i16| (*level == column.max_def_level()).then(|| numbers.next());
        self.values.extend(defined.iter().map(present).map(|x| x.flatten().unwrap_or(f64::NAN)));
        // A column that can have no nulls has no levels.
        self.values.extend(numbers);
        for list in repeated.chunk_by(|_, &next| next != 0) {
            let is_even = self.width.is_none_or(|width| width == list.len());
            self.width = Some(if is_even { list.len() } else { 0 });
        }
        Ok(())
    }
}
