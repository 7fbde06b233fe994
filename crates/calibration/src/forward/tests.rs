//! The Jacobian against finite differences.

use dense::{add_multiple, largest_magnitude};
use flow::*;

use super::*;
use crate::parameters::{Parameter, Property};

/// Of a steady step and two transient ones, for pilot points on every property in each layer.
fn assert_jacobian_is_right(
    aquifer: &Aquifer,
    stresses: &(dyn Fn(usize) -> Stresses + Sync),
    observations: &[Observation],
    pump_tests: &[PumpTest],
    tolerance: f64,
) {
    let storage = Storage::uniform(aquifer, 1e-4, 0.1);
    let mut history = History::new(aquifer, &[(0.0, true), (1e6, false), (3e6, false)], stresses);
    history.storage = Some(&storage);
    // Screens whose conductance follows the conductivity, and beds in series with their cells.
    let reconnect = |aquifer: &Aquifer, on_beds: &[f64], stresses: &mut Stresses| {
        for screen in stresses.multi_aquifer_wells.iter_mut().flat_map(|well| &mut well.screens) {
            screen.conductance = 5.0 * aquifer.conductivity[screen.cell];
        }
        for bed in stresses.lakes.iter_mut().flat_map(|lake| &mut lake.beds) {
            let resistance = 2e-4 / aquifer.vertical_conductivity(bed.cell);
            bed.conductance = 1.0 / (500.0 / on_beds[bed.cell] + resistance);
        }
    };
    history.reconnect = (aquifer.weighting == Weighting::Upstream).then_some(&reconnect);
    let parameters: Vec<_> = (Property::ALL.iter())
        .flat_map(|&property| Parameter::pilot_points(property, aquifer, 500.0, 2.0))
        .flat_map(|parameter| parameter.by_layer(&aquifer.grid))
        .collect();
    let model = ForwardModel::new(history, &parameters, observations, pump_tests).unwrap();
    let values = vec![0.1; parameters.len()];
    let run = model.run(&values, None).unwrap();
    for (index, of_heads) in run.jacobian.transposed().each_row().enumerate() {
        let [below, above] = [-1e-3, 1e-3].map(|change| {
            let mut values = values.clone();
            values[index] += change;
            let run = model.run(&values, None).unwrap();
            [run.simulated, run.pump_tests.iter().map(|test| test.0).collect()].concat()
        });
        let mut differences: Vec<f64> =
            above.iter().zip(below).map(|(above, below)| (above - below) / 2e-3).collect();
        let tolerance = tolerance * largest_magnitude(&differences) + 1e-6;
        let derivatives =
            [of_heads.to_vec(), run.pump_tests.iter().map(|it| it.1[index]).collect()];
        add_multiple(&mut differences, -1.0, &derivatives.concat());
        let name = &parameters[index].name;
        assert!(
            largest_magnitude(&differences) < tolerance,
            "{name}: {differences:?} in {derivatives:?}"
        );
    }
}

fn observed<const COUNT: usize>(cells_and_times: [(Cell, f64); COUNT]) -> [Observation; COUNT] {
    cells_and_times.map(|(cell, time)| Observation { time, ..Observation::new(cell, 0.0) })
}

fn roughen(aquifer: &mut Aquifer) {
    let conductivities = aquifer.conductivity.iter_mut().zip(0..);
    conductivities.for_each(|(value, cell)| *value *= 1.0 + f64::from(cell % 5));
}

#[test]
fn in_one_layer() {
    for (weighting, averaging) in [
        (Weighting::Upstream, Averaging::Harmonic),
        (Weighting::Both, Averaging::Harmonic),
        (Weighting::Both, Averaging::LogarithmicConductivity),
    ] {
        let mut aquifer = Aquifer::uniform(Grid::uniform(9, 8, 100.0), 50.0, 0.0, 1e-4);
        (aquifer.weighting, aquifer.averaging) = (weighting, averaging);
        roughen(&mut aquifer);
        let seal = HydraulicCharacteristic::Leakance(1e-6);
        aquifer.barriers.push(Barrier { cells: [20, 21], seal });
        let stresses = |step: usize| {
            let mut stresses = Stresses::default();
            stresses.recharge = vec![2e-8; 72];
            stresses.fixed_heads.push(FixedHead { cell: 0, head: 30.0 });
            stresses.rivers.push(River { cell: 71, stage: 33.0, bed: 20.0, conductance: 1e-2 });
            stresses.drains.push(Drain { cell: 12, level: 25.0, conductance: 1e-3 });
            stresses.general_heads.push(GeneralHead { cell: 40, head: 35.0, conductance: 1e-3 });
            stresses.wells.push(Well { cell: 28, rate: 0.01 * step as f64, fade: 0.1 });
            stresses
        };
        let observations = observed([(28, 0.0), (21, 1e6), (28, 2.5e6), (60, 3e6)]);
        assert_jacobian_is_right(&aquifer, &stresses, &observations, &[], 1e-4);
    }
}

/// Two layers of 3 x 4 cells, from 50 m to 20 m and from there to 0, with a ghost node.
fn two_layers(weighting: Weighting) -> Aquifer {
    let mut aquifer = Aquifer::uniform(Grid::uniform(3, 4, 100.0).with_layers(2), 50.0, 0.0, 1e-4);
    aquifer.bottom[..12].fill(20.0);
    aquifer.top[12..].fill(20.0);
    (aquifer.weighting, aquifer.vertical_anisotropy) = (weighting, vec![1e-3; 24]);
    aquifer.ghost_nodes.push(GhostNode { cell: 17, neighbour: 18, contributor: 13, weight: 0.3 });
    roughen(&mut aquifer);
    aquifer
}

fn reach(cell: Cell, bed_top: f64, downstream: &[(usize, f64)]) -> Reach {
    let mut reach = Reach::default();
    (reach.cell, reach.length, reach.width, reach.gradient) = (Some(cell), 100.0, 3.0, 1e-3);
    (reach.roughness, reach.bed_top, reach.bed_thickness) = (0.03, bed_top, 1.0);
    (reach.bed_conductivity, reach.inflow, reach.downstream) = (3e-6, 0.01, downstream.to_vec());
    reach
}

#[test]
fn in_layers_with_streams_lakes_and_movers() {
    let stresses = |step: usize| {
        let mut stresses = Stresses::default();
        stresses.recharge = [[4e-8; 12], [0.0; 12]].concat();
        stresses.general_heads.push(GeneralHead { cell: 23, head: 29.0, conductance: 1e-3 });
        stresses.reaches = vec![reach(3, 31.0, &[(1, 1.0)]), reach(7, 30.0, &[])];
        let floor = |cell, level| {
            let kind = BedKind::Floor { area: 1e4 };
            LakeBed { cell, kind, conductance: 1e-3, top: level, bottom: level }
        };
        let mut lake = Lake::default();
        (lake.start, lake.inflow, lake.beds) = (32.0, 2e-3, vec![floor(0, 28.0), floor(1, 45.0)]);
        stresses.lakes.push(lake);
        let drain = Drain { cell: 9, level: 29.0, conductance: 1e-3 };
        stresses.graded_drains.push(GradedDrain { drain, depth: 5.0, is_cubic: false });
        let (from, to) = (Provider::InCell(Term::Drains, 9, 0), Receiver::Lake(0));
        stresses.movers.extend((step > 0).then_some(Mover::new(from, to, Split::Fraction(0.8))));
        let screen = |cell, top, bottom| Screen { cell, conductance: 1e-3, top, bottom };
        let screens = vec![screen(6, 25.0, 20.0), screen(18, 20.0, 0.0)];
        stresses.multi_aquifer_wells.push(MultiAquiferWell::new(2e-3 * step as f64, screens));
        stresses
    };
    let mut observations = observed([(5, 0.0), (17, 1e6), (0, 3e6), (18, 2.5e6), (16, 3e6)]);
    observations[4].screen = Some([40.0, 10.0]);
    let mut test = PumpTest::transmissivity(17, 1e-2);
    test.screen = Some([50.0, 0.0]);
    for weighting in [Weighting::Upstream, Weighting::Both] {
        assert_jacobian_is_right(&two_layers(weighting), &stresses, &observations, &[test], 1e-3);
    }
}

#[test]
fn where_water_is_perched() {
    let mut aquifer = two_layers(Weighting::Both);
    aquifer.vertical_anisotropy.fill(1e-4);
    let flow = &mut aquifer.vertical_flow;
    (flow.variable, flow.dewatered, flow.perched) = (true, true, true);
    let stresses = |step: usize| {
        let mut stresses = Stresses::default();
        stresses.recharge = [[2e-8 * (1 + step) as f64; 12], [0.0; 12]].concat();
        stresses.fixed_heads =
            vec![FixedHead { cell: 0, head: 30.0 }, FixedHead { cell: 23, head: 10.0 }];
        stresses
    };
    let observations = observed([(6, 0.0), (17, 0.0), (11, 3e6), (12, 3e6)]);
    assert_jacobian_is_right(&aquifer, &stresses, &observations, &[], 1e-3);
}
