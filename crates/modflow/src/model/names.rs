//! What a model, and the things in it, are called.

use super::Model;
use crate::deck::ListKind;

impl Model {
    /// The name, if it has one, of each well in a period's [stresses](Self::stresses).
    pub fn well_names(&self, period: usize) -> Vec<Option<String>> {
        (self.lists.iter().filter(|package| package.kind == ListKind::Wel))
            .flat_map(|package| package.entries(period))
            .filter(|entry| self.aquifer.active[entry.cell])
            .map(|entry| entry.boundname.clone())
            .collect()
    }

    /// The name, if it has one, of each reach.
    pub fn reach_names(&self) -> impl Iterator<Item = Option<&str>> {
        self.network.packages.reaches.iter().map(|reach| reach.boundname.as_deref())
    }

    /// The same of each lake.
    pub fn lake_names(&self) -> impl Iterator<Item = Option<&str>> {
        self.network.packages.lakes.iter().map(|lake| lake.boundname.as_deref())
    }

    /// The same of each multi-aquifer well.
    pub fn multi_aquifer_well_names(&self) -> impl Iterator<Item = Option<&str>> {
        let own = self.network.packages.wells.iter().map(|well| well.boundname.as_deref());
        own.chain(self.multi_node.names())
    }

    /// The program that it was written for, such as "MODFLOW-NWT".
    pub fn program(&self) -> &'static str {
        self.program.name()
    }

    /// What stands in for [obstacles](Self::obstacles), in words.
    pub fn stand_ins(&self) -> impl Iterator<Item = &'static str> {
        let unsaturated = !self.network.packages.unsaturated.is_empty();
        let all = [
            (unsaturated, "UZF's evapotranspiration, seepage and rejected infiltration"),
            (self.has_full_tensor, "XT3D's flow at an angle to the gradient"),
        ];
        all.into_iter().filter(|it| it.0).map(|it| it.1)
    }
}
