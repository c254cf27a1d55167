//! What an experiment stores: its plan, and a journal of rows.
//!
//! Each process appends to a journal file of its own. Shards can so share a folder without locks,
//! also on a network file system, and nothing is ever written after a torn line.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use slimaut::Error;

use super::outputs;
use super::plan::ExperimentPlan;
use super::row::ResultRow;

/// The version of the plan's and the rows' format. Added keys do not change it.
const FORMAT: u64 = 1;
const PLAN: &str = "experiment.json";
const JOURNAL: &str = "journal";
const JOURNAL_EXTENSION: &str = ".log";

#[derive(Serialize, Deserialize)]
struct StoredPlan<P> {
    format: u64,
    #[serde(flatten)]
    plan: P,
}

/// A folder that holds one experiment.
pub struct Folder {
    pub(super) path: PathBuf,
    /// As stored, so without limits.
    pub plan: ExperimentPlan,
}

/// What a journal holds.
#[derive(Default)]
pub struct Results {
    /// By the index of the case.
    pub rows: BTreeMap<usize, ResultRow>,
    /// About lines that are damaged, and so left out.
    pub warnings: Vec<String>,
    /// It grows with every row that is added.
    pub(super) lines: usize,
}

pub(super) struct Journal {
    folder: PathBuf,
    file: Option<(File, PathBuf)>,
}

impl Folder {
    pub fn has_plan(path: &Path) -> bool {
        path.join(PLAN).exists()
    }

    /// Opens a folder that holds an experiment.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let file = path.join(PLAN);
        let text = fs::read(&file).map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => {
                Error::Invalid(format!("{} holds no experiment: it has no {PLAN}", path.display()))
            }
            _ => Error::io(&file, cause),
        })?;
        Ok(Self { path: path.to_owned(), plan: parse_plan(&text, &file)? })
    }

    /// Opens the folder for `plan`, or starts it. It must not hold another experiment.
    pub fn for_plan(path: &Path, plan: &ExperimentPlan) -> Result<Self, Error> {
        let text = serde_json::json!(StoredPlan { format: FORMAT, plan }).to_string() + "\n";
        let file = path.join(PLAN);
        // The plan is looked for last: a shard that starts at the same time writes it first.
        let taken = outputs::ALL.iter().chain([&JOURNAL]).find(|name| path.join(name).exists());
        if !file.exists() {
            if let Some(name) = taken {
                return Err(Error::Invalid(format!(
                    "{} has `{name}` but no {PLAN}, so it is not known to be an experiment's; \
                     choose another --out",
                    path.display()
                )));
            }
            fs::create_dir_all(path).map_err(|cause| Error::io(path, cause))?;
            create_whole(&file, path, &text).map_err(|cause| Error::io(&file, cause))?;
        }
        let folder = Self::open(path)?;
        // Both sides have been through JSON, which may round a density.
        match folder.plan.difference(&parse_plan(text.as_bytes(), &file)?) {
            None => Ok(folder),
            Some(difference) => Err(Error::Invalid(format!(
                "{} holds another experiment: {difference}. Nothing was changed; choose another \
                 --out",
                path.display()
            ))),
        }
    }

    /// Adds the rows of `sources` to the folder at `path`. It returns the warnings about them too.
    pub fn merge(sources: &[PathBuf], path: &Path) -> Result<(Self, Vec<String>), Error> {
        let sources =
            sources.iter().map(|source| Self::open(source)).collect::<Result<Vec<_>, _>>()?;
        let Some(first) = sources.first() else { return Ok((Self::open(path)?, Vec::new())) };
        sources.iter().try_for_each(|source| source.require_cases_of(first))?;
        let folder = Self::for_plan(path, &first.plan)?;
        folder.require_cases_of(first)?;
        let (mut known, mut journal, mut warnings) =
            (folder.results()?.rows, folder.journal(), Vec::new());
        for source in &sources {
            let results = source.results()?;
            warnings.extend(results.warnings);
            for (index, row) in results.rows {
                if known.get(&index).is_none_or(|old| row.improves_on(old)) {
                    journal.append(&row)?;
                    known.insert(index, row);
                }
            }
        }
        Ok((folder, warnings))
    }

    /// Fails unless the rows of each folder answer the cases of the other.
    fn require_cases_of(&self, other: &Self) -> Result<(), Error> {
        let difference =
            self.plan.difference(&other.plan).or_else(|| self.plan.other_draw(&other.plan));
        difference.map_or(Ok(()), |difference| {
            let (own, other) = (self.path.display(), other.path.display());
            Err(Error::Invalid(format!(
                "{own} holds another experiment than {other}: {difference}"
            )))
        })
    }

    /// For each case its first answer, or else its latest row.
    pub fn results(&self) -> Result<Results, Error> {
        let (cases, mut results) = (self.plan.cases().collect::<Vec<_>>(), Results::default());
        let is_ours = |row: &ResultRow| {
            cases.get(row.index.wrapping_sub(1)).is_some_and(|case| row.belongs_to(case))
        };
        for path in self.journal_files()? {
            let bytes = fs::read(&path).map_err(|cause| Error::io(&path, cause))?;
            for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
                let fault = match serde_json::from_slice::<ResultRow>(line) {
                    Ok(row) if is_ours(&row) => {
                        results.lines += 1;
                        if !results.rows.get(&row.index).is_some_and(ResultRow::is_answered) {
                            results.rows.insert(row.index, row);
                        }
                        continue;
                    }
                    Ok(_) => "is no case of this experiment",
                    // A last line with no end was cut off, or another shard is just writing it.
                    Err(_) if !line.ends_with(b"\n") || line.trim_ascii().is_empty() => continue,
                    Err(_) => "is damaged",
                };
                results.warnings.push(format!(
                    "{}:{number}: this row {fault}, and is left out",
                    path.display()
                ));
            }
        }
        Ok(results)
    }

    /// The oldest first.
    fn journal_files(&self) -> Result<Vec<PathBuf>, Error> {
        let folder = self.path.join(JOURNAL);
        let listed = fs::read_dir(&folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut files: Vec<PathBuf> = match listed {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Vec::new(),
            listed => listed.map_err(|cause| Error::io(&folder, cause))?,
        };
        files.retain(|file| file.to_string_lossy().ends_with(JOURNAL_EXTENSION));
        files.sort();
        Ok(files)
    }

    pub(super) fn journal(&self) -> Journal {
        Journal { folder: self.path.join(JOURNAL), file: None }
    }
}

impl Journal {
    pub fn append(&mut self, row: &ResultRow) -> Result<(), Error> {
        let (file, path) = match &mut self.file {
            Some(open) => open,
            none => none.insert(
                new_journal_file(&self.folder).map_err(|cause| Error::io(&self.folder, cause))?,
            ),
        };
        file.write_all(row.to_line().as_bytes()).map_err(|cause| Error::io(path, cause))
    }
}

fn new_journal_file(folder: &Path) -> io::Result<(File, PathBuf)> {
    fs::create_dir_all(folder)?;
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
    let file = tempfile::Builder::new()
        .prefix(&format!("{now:015}-"))
        .suffix(JOURNAL_EXTENSION)
        .make_in(folder, |name| File::create_new(name))?;
    file.keep().map_err(|failure| failure.error)
}

/// Writes `file` whole, unless another process is first.
fn create_whole(file: &Path, folder: &Path, text: &str) -> io::Result<()> {
    let mut temporary = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    temporary.write_all(text.as_bytes())?;
    temporary.as_file().sync_all()?;
    match temporary.persist_noclobber(file) {
        Err(failure) if failure.error.kind() != io::ErrorKind::AlreadyExists => Err(failure.error),
        _ => Ok(()),
    }
}

fn parse_plan(text: &[u8], file: &Path) -> Result<ExperimentPlan, Error> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    let damaged = |cause| {
        Error::Invalid(format!(
            "{}: this is not the plan of an experiment: {cause}",
            file.display()
        ))
    };
    let Version { format } = serde_json::from_slice(text).map_err(damaged)?;
    if format != FORMAT {
        return Err(Error::Invalid(format!(
            "{}: it has format {format}, and this release of slimaut reads format {FORMAT}; use a \
             newer release",
            file.display()
        )));
    }
    Ok(serde_json::from_slice::<StoredPlan<ExperimentPlan>>(text).map_err(damaged)?.plan)
}
