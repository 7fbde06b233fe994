//! MODFLOW 6's files, as tests write and read them.

use super::Scratch;

/// A file's name, and each block's header and lines. A `; ` ends a line.
pub type Package<'a> = (&'a str, &'a [(&'a str, &'a str)]);

/// A model of these packages, whose names are their types, with one steady day in metres.
pub fn model(options: &str, packages: &[Package<'_>]) -> Scratch {
    let listed: Vec<String> = packages.iter().map(|(name, _)| format!("{name}6 {name}")).collect();
    let simulation: [Package<'_>; 3] = [
        (
            "mfsim.nam",
            &[
                ("TIMING", "TDIS6 tdis"),
                ("MODELS", "GWF6 nam model"),
                ("EXCHANGES", ""),
                ("SOLUTIONGROUP 1", "IMS6 ims model"),
            ],
        ),
        (
            "tdis",
            &[("OPTIONS", "TIME_UNITS days"), ("DIMENSIONS", "NPER 1"), ("PERIODDATA", "1 1 1")],
        ),
        ("nam", &[("OPTIONS", options), ("PACKAGES", &listed.join("; "))]),
    ];
    let scratch = Scratch::new();
    for (name, blocks) in simulation.iter().chain(packages) {
        let block = |(name, lines): &(&str, &str)| format!("BEGIN {name}; {lines}; END {name}; ");
        scratch.write(name, blocks.iter().map(block).collect::<String>().replace("; ", "\n"));
    }
    scratch
}

/// Every head in a `.hds` file of one time step, with NaN where there is none.
pub fn saved_heads(scratch: &Scratch, name: &str) -> Vec<f64> {
    let (bytes, mut heads) = (std::fs::read(scratch.path(name)).unwrap(), Vec::new());
    let mut rest = &bytes[..];
    while let Some((header, data)) = rest.split_first_chunk::<52>() {
        let whole = |index: usize| u32::from_le_bytes(header.as_chunks().0[index]) as usize;
        let values;
        (values, rest) = data.split_at(8 * whole(10) * whole(11));
        heads.extend(values.as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)));
    }
    heads.into_iter().map(|head| if head.abs() < 1e29 { head } else { f64::NAN }).collect()
}
