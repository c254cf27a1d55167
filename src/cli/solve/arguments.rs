//! The flags that name the model and the properties of `solve` and `learn`.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use slimaut::{Error, Source};

use super::ranges::GivenConstant;
use crate::cli::finite::FiniteArgs;
use crate::cli::input::Reading;

#[derive(clap::Args)]
pub struct SubjectArgs {
    /// An MDP or a Markov chain: in the PRISM language, in DRN, or a .tra file; `-` for standard
    /// input
    pub(super) model: PathBuf,
    /// A property file of PRISM; with -f, -F or -a it gives only its definitions
    pub(super) properties: Option<PathBuf>,
    /// Answer this property of the file, counted from 1; may be repeated
    #[arg(long = "property", value_name = "NAME_OR_NUMBER", value_delimiter = ',')]
    pub(super) picked: Vec<String>,
    /// A property of PRISM, such as 'Pmax=? [ F "goal" ]', or an LTL formula over labels, variables
    /// and comparisons; may be repeated
    #[arg(short = 'f', long = "formula", value_name = "FORMULA", allow_hyphen_values = true)]
    pub(super) formulas: Vec<String>,
    /// A file with one formula a line, or a property file
    #[arg(short = 'F', long = "formula-file", value_name = "FILE")]
    pub(super) formula_files: Vec<PathBuf>,
    /// The property, as an automaton in HOA; `-` for standard input
    #[arg(short = 'a', long = "automaton", value_name = "FILE")]
    pub(super) automata: Vec<PathBuf>,
    /// Values for the constants that the model or a property file leaves open; for `solve`, also
    /// ranges FROM:TO and FROM:STEP:TO
    #[arg(long = "const", value_name = "NAME=VALUE,…", value_delimiter = ',')]
    #[arg(value_parser = GivenConstant::parse)]
    pub(super) constants: Vec<GivenConstant>,
    #[command(flatten)]
    pub finite: FiniteArgs,
    #[command(flatten)]
    pub reading: Reading,
}

impl SubjectArgs {
    pub fn has_properties(&self) -> bool {
        self.files().count() > 1 || !self.formulas.is_empty()
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let first = [&self.model].into_iter().chain(&self.properties);
        first.chain(&self.formula_files).chain(&self.automata)
    }

    /// Checks the files that these flags would write, each in the format of an ending, and gives one
    /// of the flags that is in use.
    pub fn check_outputs<'f>(
        &self,
        outputs: &[(&'f str, &str, &Option<PathBuf>)],
    ) -> Result<Option<&'f str>, Error> {
        let mut used: Vec<(&str, &PathBuf)> = Vec::new();
        for &(flag, format, path) in outputs {
            let Some(path) = path else { continue };
            self.check_output(path)?;
            if let Some((other, _)) = used.iter().find(|(_, earlier)| *earlier == path) {
                return Err(Error::Invalid(format!("{other} and {flag} name the same file")));
            }
            check_ending(flag, format, path)?;
            used.push((flag, path));
        }
        Ok(used.first().map(|(flag, _)| *flag))
    }

    /// Fails if writing `output` would fail at the end of the work, or would replace an input.
    fn check_output(&self, output: &Path) -> Result<(), Error> {
        let sidecars = ["lab", "sta", "srew", "trew", "state.rew", "trans.rew"]
            .map(|extension| self.model.with_extension(extension));
        let is_listed = self.model.extension().is_some_and(|extension| extension == "tra");
        let mut inputs = self.files().chain(sidecars.iter().filter(|_| is_listed));
        if output.canonicalize().is_ok_and(|output| {
            inputs.any(|input| input.canonicalize().is_ok_and(|input| input == output))
        }) {
            return Err(Error::Invalid(format!(
                "{} is an input, and will not be overwritten",
                output.display()
            )));
        }
        if output.is_dir() {
            return Err(Error::io(output, io::ErrorKind::IsADirectory.into()));
        }
        let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
        folder.map_or(Ok(()), |folder| {
            folder.metadata().map(drop).map_err(|cause| Error::io(output, cause))
        })
    }
}

/// Refuses a name whose ending promises another format than the one that `flag` writes.
fn check_ending(flag: &str, format: &str, path: &Path) -> Result<(), Error> {
    const KNOWN: &str = "csv drn svg tra lab sta srew trew rew pexp prism pm nm props jani umb json tsv \
                         xlsx hoa dot png pdf jpg html gz xz zip";
    let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if ending == format || !KNOWN.split(' ').any(|known| known == ending) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{flag} writes {}, not what `.{ending}` stands for; name the file {}",
        format.to_uppercase(),
        path.with_extension(format).display()
    )))
}

pub(super) fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn read(path: &Path) -> Result<Source, Error> {
    if !is_standard_input(path) {
        return Source::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map_err(|cause| Error::io("<stdin>", cause))?;
    Ok(Source::from_bytes("<stdin>", bytes))
}
