//! The name file, and the folder that its paths start from.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::text::Input;
use crate::deck::Program;
use crate::error::{Error, Obstacle};
use crate::input::find_file;

/// So much of a file tells whether it is a name file.
const TELLING_BYTES: u64 = 1 << 16;
/// How far above the name file the program may have been run.
const MOST_FOLDERS_UP: usize = 3;

/// The packages that are read.
const READ: &[&str] = &[
    "BAS6", "BCF6", "CHD", "DIS", "DRN", "DRT", "ETS", "EVT", "FHB", "GHB", "HFB6", "LAK", "LPF",
    "MNW1", "MNW2", "MULT", "NWT", "PVAL", "RCH", "RIV", "SEN", "SFR", "STR", "UPW", "WEL", "ZONE",
];
/// Those that leave heads alone: output, solvers, observations and transport.
const PASSED_OVER: &[&str] = &[
    "LIST", "GLOBAL", "OC", "GAGE", "HYD", "LMT6", "LMT7", "LMT8", "MNWI", "DE4", "GMG", "LMG",
    "PCG", "PCGN", "SIP", "SOR", "ADV2", "ASP", "CHOB", "DROB", "DTOB", "GBOB", "HOB", "OBS",
    "RVOB", "STOB", "PES", "GWM", "GWT", "ADV", "BTN", "DSP", "GCG", "RCT", "SSM",
];
const ONLY_IN_2000: &[&str] = &["GLOBAL", "OBS", "PES", "SEN", "SOR", "LMG", "ADV2", "ASP"];

/// A line of the name file.
pub(crate) struct Named {
    /// Its type, in capitals.
    pub kind: String,
    pub unit: i64,
    pub name: String,
    /// From 1.
    pub line: usize,
}

pub(crate) struct NameFile {
    pub input: Input,
    pub entries: Vec<Named>,
    /// Where the program is run.
    pub folder: PathBuf,
}

/// Whether a file lists a model's files by type and unit, whatever it is called.
pub(crate) fn is_name_file(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let read = |bytes| std::fs::File::open(path)?.take(TELLING_BYTES).read_to_end(bytes);
    if !path.is_file() || read(&mut bytes).is_err() {
        return false;
    }
    let input = Input::new(path.to_owned(), bytes, Default::default());
    let entries = std::iter::from_fn(|| input.next_line()).filter_map(|mut line| {
        let kind = Some(line.keyword()).filter(|it| !it.is_empty() && !it.starts_with('#'))?;
        Some((kind, line.optional_number().is_some() && line.word().is_some()))
    });
    let is_known = |kind: &str| {
        READ.contains(&kind) || PASSED_OVER.contains(&kind) || kind.starts_with("DATA")
    };
    entries.enumerate().any(|(position, (kind, has_unit_and_name))| {
        has_unit_and_name && if position == 0 { is_known(&kind) } else { kind == "BAS6" }
    })
}

impl Named {
    pub fn is_data(&self) -> bool {
        self.kind.starts_with("DATA")
    }

    pub fn is_binary(&self) -> bool {
        self.kind.ends_with("(BINARY)")
    }
}

impl NameFile {
    pub fn read(input: Input) -> Result<Self, Error> {
        let mut entries: Vec<Named> = Vec::new();
        while let Some(mut line) = input.next_line() {
            let kind = match line.keyword() {
                kind if kind.is_empty() || kind.starts_with('#') => continue,
                kind if kind == "MNW" => "MNW1".to_owned(),
                kind if kind == "BAS" || kind == "DISU" => {
                    let program = if kind == "BAS" { "MODFLOW-96" } else { "MODFLOW-USG" };
                    let why = "cannot be read; convert it to MODFLOW-2005 or MODFLOW 6";
                    return Err(line.error(format_args!(
                        "{kind} is a package of {program}, whose models {why}"
                    )));
                }
                kind => kind,
            };
            let (unit, name) =
                (line.integer("the unit")?, line.name("the file's name")?.to_owned());
            let named = Named { kind, unit, name, line: line.position_in_file() };
            if READ.contains(&&*named.kind) && entries.iter().any(|it| it.kind == named.kind) {
                input.warn(format_args!(
                    "{} stands twice, and as in MODFLOW the last counts",
                    named.kind
                ));
            }
            entries.push(named);
        }
        let mut names = Self { folder: PathBuf::new(), input, entries };
        names.folder = names.run_folder();
        names.warn_of_other_programs();
        Ok(names)
    }

    pub fn package(&self, kind: &str) -> Option<&Named> {
        self.entries.iter().rfind(|named| named.kind == kind)
    }

    pub fn program(&self) -> Program {
        let has = |kinds: &[&str]| kinds.iter().any(|kind| self.package(kind).is_some());
        if has(&["UPW", "NWT"]) {
            Program::Nwt
        } else if has(ONLY_IN_2000) {
            Program::Mf2000
        } else {
            Program::Mf2005
        }
    }

    /// The packages that are not simulated.
    pub fn obstacles(&self) -> impl Iterator<Item = Obstacle> {
        let is_known = |named: &Named| {
            named.is_data() || [READ, PASSED_OVER].iter().any(|kinds| kinds.contains(&&*named.kind))
        };
        self.entries.iter().filter(move |named| !is_known(named)).map(|named| Obstacle {
            line: Some(named.line),
            ..self.input.obstacle(format_args!("the package {}", named.kind))
        })
    }

    pub fn own_folder(&self) -> &Path {
        self.input.path.parent().unwrap_or(Path::new(""))
    }

    /// The name file's folder, and those above it.
    fn folders_up(&self) -> impl Iterator<Item = PathBuf> + use<> {
        let up =
            std::iter::successors(Some(self.own_folder().to_owned()), |it| Some(it.join("..")));
        up.take(1 + MOST_FOLDERS_UP)
    }

    /// The nearest folder from which the basic package is found: one of [those above](Self::folders_up),
    /// or else one within them.
    fn run_folder(&self) -> PathBuf {
        let within = |folder: PathBuf| {
            let entries = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
            let mut folders: Vec<_> = entries.map(|it| folder.join(it.file_name())).collect();
            folders.sort();
            folders
        };
        let basic = self.package("BAS6").map_or("", |named| &named.name);
        // A bare name that is found in another folder would be that of another model.
        let has_folder = basic.contains(['/', '\\']);
        let others = self.folders_up().chain(self.folders_up().flat_map(within));
        let mut found = others.filter(|_| has_folder).filter(|it| find_file(it, basic).is_some());
        found.next().unwrap_or_else(|| self.own_folder().to_owned())
    }

    /// Where a file is, or else where it should be.
    pub fn find(&self, name: &str) -> PathBuf {
        let name = name.replace('\\', "/");
        let found = |folder: &Path, name: &str| find_file(folder, name).filter(|it| it.is_file());
        // An archive may have lost the empty folder that the program was run in.
        let from_above = || {
            let below = name.trim_start_matches("../");
            self.folders_up().filter(|_| below != name).find_map(|folder| found(&folder, below))
        };
        // A full path is that of another machine.
        let beside = || {
            let is_full = name.starts_with('/') || name.get(1..2) == Some(":");
            let mut ends =
                name.match_indices('/').map(|(at, _)| &name[at + 1..]).filter(|_| is_full);
            ends.find_map(|end| found(self.own_folder(), end))
        };
        (found(&self.folder, &name).or_else(from_above).or_else(beside))
            .unwrap_or_else(|| self.folder.join(&name))
    }

    fn warn_of_other_programs(&self) {
        let comments = self.input.comments().collect::<String>().to_uppercase();
        let is_beside = |name| find_file(self.own_folder(), name).is_some();
        let hosts = [
            ("SWAT", "swatmf_link.txt"),
            ("APEX", "apexmf_link.txt"),
            ("GSFLOW", "gsflow.control"),
        ];
        if let Some((host, _)) =
            hosts.iter().find(|(host, file)| comments.contains(host) || is_beside(file))
        {
            self.input.warn(format_args!(
                "the model seems to be run by {host}, which would supply its recharge and river stages. \
                 Only those in its own files are used here"
            ));
        }
        if self.package("GWM").is_some() {
            self.input.warn("GWM's managed wells are left out; `schedule` can find their rates");
        }
        if self.package("PES").is_some() {
            self.input
                .warn("parameters keep the values in its files, and are not estimated as PES asks");
        }
    }
}
