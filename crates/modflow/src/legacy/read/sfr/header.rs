//! SFR2's options and dimensions.

use crate::deck::{Deck, MOST_ENTRIES};
use crate::error::Error;
use crate::legacy::read::lists::parameter_count;
use crate::legacy::read::parameters::MOST_PARAMETERS;
use crate::legacy::read::reader::Reader;
use crate::legacy::read::text::Input;

#[derive(Default)]
pub(super) struct Header {
    pub nstrm: usize,
    pub nss: usize,
    pub nsfrpar: usize,
    pub constant: f64,
    pub isfropt: usize,
    pub has_unsaturated_flow: bool,
    pub numtab: usize,
    pub loss_factor: f64,
    reachinput: bool,
    transroute: bool,
    has_iface: bool,
}

impl Header {
    pub fn read(input: &Input, reader: &Reader<'_>, deck: &Deck) -> Result<Self, Error> {
        parameter_count(input)?;
        let mut header = Self { loss_factor: 1.0, ..Self::default() };
        let mut line = input.options("NSTRM", |option, line| {
            match option {
                "REACHINPUT" => header.reachinput = true,
                "TRANSROUTE" => header.transroute = true,
                "TABFILES" => {
                    header.numtab = line.count("NUMTAB", MOST_ENTRIES, "tab files")?;
                    line.integer("MAXVAL")?;
                }
                "LOSSFACTOR" => {
                    header.loss_factor = reader.not_negative(input, line.number(option)?, option)
                }
                "SEGOUTPUT" => _ = line.integer("its unit")?,
                "STRHC1KH" | "STRHC1KV" => {
                    line.number("its factor")?;
                    reader.files.meet(line.obstacle(format_args!("the option {option}")));
                }
                _ => return Ok(false),
            }
            Ok(true)
        })?;
        let nstrm = line.integer("NSTRM")?;
        header.nstrm = nstrm.unsigned_abs() as usize;
        header.nss = line.count("NSS", MOST_ENTRIES, "segments")?;
        header.nsfrpar = line.count("NSFRPAR", MOST_PARAMETERS, "parameters")?;
        line.integer("NPARSEG")?;
        header.constant = line.number("CONST")?;
        ["DLEAK", "ISTCB1", "ISTCB2"]
            .into_iter()
            .try_for_each(|name| line.number(name).map(drop))?;
        if header.reachinput || nstrm < 0 {
            header.isfropt = match line.integer("ISFROPT")? {
                _ if header.nsfrpar > 0 => {
                    return Err(line.error("with ISFROPT there can be no parameters"));
                }
                option @ 0..=5 => option as usize,
                _ => return Err(line.error("ISFROPT must be from 0 to 5")),
            };
            if header.isfropt >= 2 {
                header.has_unsaturated_flow = line.integer("NSTRAIL")? != 0;
                ["ISUZN", "NSFRSETS"]
                    .into_iter()
                    .try_for_each(|name| line.number(name).map(drop))?;
            }
            let irtflg = (header.transroute || nstrm < 0).then(|| line.optional_number()).flatten();
            if irtflg.is_some_and(|flag| flag > 0.0) {
                (0..3).for_each(|_| _ = line.optional_number());
                if deck.sto.is_some() {
                    reader
                        .files
                        .meet(line.obstacle("kinematic routing in streams (IRTFLG of SFR)"));
                }
            }
        }
        header.has_iface = line.takes("IFACE");
        Ok(header)
    }

    pub fn has_reach_beds(&self) -> bool {
        (1..=3).contains(&self.isfropt)
    }

    /// How many values a reach has.
    pub fn reach_values(&self) -> usize {
        [6, 10, 13, 14, 6, 6][self.isfropt] + usize::from(self.has_iface)
    }
}
