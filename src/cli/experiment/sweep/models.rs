//! The models of a sweep of `solve`.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use slimaut::Error;

use super::fields::{Field, Fields};
use super::inputs::SubjectList;
use super::sizes::{sizes, too_many};
use crate::cli::experiment::plan::CaseSubject;
use crate::cli::experiment::settings::ModelSettings;

/// Each list of properties once for each model. Together they may have `room` subjects.
pub fn on_each_model(
    sweep: &mut Fields<'_>,
    lists: &[SubjectList],
    folder: &Path,
    room: usize,
) -> Result<Vec<SubjectList>, Error> {
    let field = sweep.take("models").ok_or_else(|| sweep.error("`solve` needs `models`"))?;
    let files = field.distinct(Field::text)?;
    let constants = sweep.get("constants", |field| field.assignments("{ N = 5, p = 0.1 }"))?;
    let constants = constants.unwrap_or_default();
    let size_constant = sweep.get("size-constant", |field| match field.text()? {
        name if constants.contains_key(name) => {
            Err(field.error(format!("`{name}` has a value in `constants` too")))
        }
        name => Ok(name.to_owned()),
    })?;
    // Inputs with sizes of their own give those to the constant.
    let unsized_constant = size_constant.as_ref().filter(|_| lists[0].size_label.is_none());
    let sizes = unsized_constant.map(|_| sizes(sweep)).transpose()?.map(|(sizes, _)| sizes);
    let subjects: usize = lists.iter().map(|list| list.subjects.len()).sum();
    if subjects.saturating_mul(files.len() * sizes.as_ref().map_or(1, Vec::len)) > room {
        return Err(too_many(field));
    }
    let mut all = Vec::new();
    for (file, item) in files.into_iter().zip(field.items()?) {
        let path = folder.join(file);
        let model = ModelSettings {
            file: file.to_owned(),
            checksum: checksum(&path).map_err(|cause| item.error(Error::io(&path, cause)))?,
            constants: constants.clone(),
            size_constant: size_constant.clone(),
        };
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        for list in lists {
            let name =
                if lists.len() == 1 { stem.to_string() } else { format!("{stem}, {}", list.name) };
            let mut list = SubjectList { name, model: Some(model.clone()), ..list.clone() };
            if let Some((constant, sizes)) = unsized_constant.zip(sizes.as_ref()) {
                list.size_label = Some(format!("value of {constant}"));
                list.subjects = at_each_size(&list.subjects, constant, sizes);
            }
            all.push(list);
        }
    }
    Ok(all)
}

fn at_each_size(subjects: &[CaseSubject], constant: &str, sizes: &[usize]) -> Vec<CaseSubject> {
    let at = |subject: &CaseSubject, size| CaseSubject {
        name: format!("{}, {constant}={size}", subject.name),
        size: Some(size),
        ..subject.clone()
    };
    subjects.iter().flat_map(|subject| sizes.iter().map(move |&size| at(subject, size))).collect()
}

/// The 64-bit FNV-1a hash, which unlike the standard library's is the same in every release.
fn checksum(path: &Path) -> io::Result<String> {
    let mix = |hash: u64, byte: io::Result<u8>| {
        byte.map(|byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    };
    let hash = BufReader::new(File::open(path)?).bytes().try_fold(0xcbf2_9ce4_8422_2325, mix)?;
    Ok(format!("{hash:016x}"))
}
