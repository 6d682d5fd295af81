//! Presents one sheet of an xlsx workbook as CSV.
//!
//! A workbook is XML in a zip archive, and is read here with the crates for those two. `calamine`
//! would unpack it past the reach of the limit on expansion, and round long whole numbers.

mod cells;
mod dates;
mod grid;
mod package;
mod strings;
mod xml;

use std::collections::HashMap;
use std::io;
use std::path::Path;

use self::cells::{CellContext, Cells};
use self::grid::Grid;
use self::package::Package;
pub(crate) use self::package::{is_workbook, other_document};
use self::strings::{SharedStrings, unescape};
use self::xml::damaged;
use crate::archive::{Member, how_to_choose};
use crate::error::quoted_path;
use crate::expansion::Meter;
use crate::source::{ByteStream, refusal};

const MAX_SHEETS: usize = 4096;
/// Excel allows 31.
const MAX_NAME_CHARACTERS: usize = 255;

pub(crate) struct Workbook {
    package: Package,
    sheets: Vec<SheetEntry>,
    context: CellContext,
}

struct SheetEntry {
    /// Safe to print, and to add to a path.
    name: String,
    part: String,
}

pub(crate) struct Sheet {
    pub name: String,
    pub csv: ByteStream,
    /// The first row with a number of more digits than a spreadsheet keeps.
    pub row_with_long_number: Option<usize>,
}

impl Workbook {
    pub fn open(members: Vec<Member>, meter: &Meter) -> io::Result<Self> {
        let package = Package::new(members, meter);
        let main = package.relationships("")?.into_iter().find(|to| to.kind == "officeDocument");
        let main = main.ok_or_else(|| damaged("it has no main part"))?.target;
        let mut context = CellContext::default();
        let mut sheet_parts = HashMap::new();
        for to in package.relationships(&main)? {
            match to.kind.as_str() {
                "worksheet" => _ = sheet_parts.insert(to.id, to.target),
                // Some writers name parts that they then have no need for.
                _ if !package.has(&to.target) => {}
                "sharedStrings" => {
                    context.strings = SharedStrings::read(package.open(&to.target)?)?
                }
                "styles" => context.styles = dates::read_styles(package.open(&to.target)?)?,
                _ => {}
            }
        }

        let mut sheets = Vec::new();
        let mut xml = package.open(&main)?;
        while let Some(element) = xml.next()? {
            match element.name() {
                "workbookPr" => context.counts_from_1904 |= element.is_set("date1904")?,
                "calcPr" => context.awaits_calculation = element.is_set("fullCalcOnLoad")?,
                // A sheet with no such part is a chart.
                "sheet" => {
                    if let Some(part) = sheet_parts.remove(&*element.required("id")?) {
                        sheets.push(SheetEntry {
                            name: sheet_name(&element.required("name")?),
                            part,
                        });
                    }
                }
                _ => {}
            }
        }
        if sheets.len() > MAX_SHEETS {
            return Err(refusal(format!("it is past the limit of {MAX_SHEETS} sheets")));
        }
        Ok(Self { package, sheets, context })
    }

    /// Reads the sheet that is `wanted`, or for an empty name the only one with data.
    pub fn read_sheet(&self, path: &Path, wanted: &Path) -> io::Result<Sheet> {
        let sheet = self.choose(path, wanted)?;
        let mut cells = self.cells(sheet)?;
        let mut grid = Grid::new(&self.package.meter);
        let mut row_with_long_number = None;
        while let Some(cell) = cells.next()? {
            grid.push(&cell)?;
            if cell.may_be_rounded {
                row_with_long_number.get_or_insert(cell.position.row);
            }
        }
        Ok(Sheet {
            name: sheet.name.clone(),
            csv: Box::new(grid.into_csv()?),
            row_with_long_number,
        })
    }

    fn choose(&self, path: &Path, wanted: &Path) -> io::Result<&SheetEntry> {
        let first =
            self.sheets.first().ok_or_else(|| refusal("the workbook has no sheet of cells"))?;
        if !wanted.as_os_str().is_empty() {
            // Spreadsheets do not tell names apart by case.
            let lower_case = wanted.to_string_lossy().to_lowercase();
            let exact = self.sheets.iter().find(|sheet| Path::new(&sheet.name) == wanted);
            let alike = self.sheets.iter().find(|sheet| sheet.name.to_lowercase() == lower_case);
            return exact.or(alike).ok_or_else(|| {
                let advice = offer(path, &self.sheets);
                refusal(format!("it has no sheet {}; {advice}", quoted_path(wanted)))
            });
        }
        let mut with_data = Vec::new();
        for sheet in &self.sheets {
            if self.cells(sheet)?.next()?.is_some() {
                with_data.push(sheet);
            }
        }
        match with_data[..] {
            [] => Ok(first),
            [only] => Ok(only),
            _ => Err(refusal(format!("several sheets have data; {}", offer(path, with_data)))),
        }
    }

    fn cells(&self, sheet: &SheetEntry) -> io::Result<Cells<'_>> {
        Ok(Cells::new(self.package.open(&sheet.part)?, &self.context))
    }
}

fn sheet_name(stored: &str) -> String {
    let is_unsafe = |character: char| character.is_control() || matches!(character, '/' | '\\');
    let name = unescape(stored.chars().take(MAX_NAME_CHARACTERS).collect());
    name.replace(is_unsafe, "\u{fffd}")
}

fn offer<'a>(path: &Path, sheets: impl IntoIterator<Item = &'a SheetEntry>) -> String {
    how_to_choose(path, &Vec::from_iter(sheets.into_iter().map(|sheet| sheet.name.clone())))
}
