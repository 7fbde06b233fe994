//! Fits and ensembles against what is known of them in closed form.

use flow::{Aquifer, FixedHead, Grid, Stresses, Well};
use wellfield_calibration::*;

#[test]
fn a_log_normal_field_has_its_variance_and_correlation() {
    let aquifer = Aquifer::uniform(Grid::uniform(3, 21, 100.0), 10.0, 0.0, 1.0);
    let ensemble = Ensemble::LogNormal { deviation: 0.5, correlation_length: 1000.0 };
    let fields: Vec<_> = (0..3000)
        .map(|index| ensemble.realise(&aquifer, &Stresses::default(), 1, index).0.conductivity)
        .collect();
    for (lag, expected) in [(0, 1.0), (5, (-0.5_f64).exp()), (20, (-2.0_f64).exp())] {
        let covariance =
            fields.iter().map(|field| field[0].ln() * field[lag].ln()).sum::<f64>() / 3000.0;
        assert!((covariance / 0.25 - expected).abs() < 0.06, "{lag}: {covariance}");
    }
}

#[test]
fn two_zones_are_recovered_with_the_uncertainty_of_linear_theory() {
    // A confined strip whose halves pass 2 and 0.5 times the starting 0.01 m2/s a face.
    let mut aquifer = Aquifer::uniform(Grid::uniform(1, 10, 100.0), 10.0, 0.0, 1e-3);
    aquifer.convertible.fill(false);
    let mut stresses = Stresses::default();
    stresses.fixed_heads.push(FixedHead { cell: 0, head: 50.0 });
    stresses.wells.push(Well { cell: 9, rate: 0.01, fade: 0.0 });
    let parameters = [0..5, 5..10]
        .map(|cells| Parameter::zone(format!("{cells:?}"), Property::Conductivity, cells, 10.0));
    let observations = [(4, 48.0), (9, 38.75)].map(|(cell, head)| Observation::new(cell, head));
    let of_step = |_| stresses.clone();
    let history = History::new(&aquifer, &[(0.0, true)], &of_step);
    let mut calibration = Calibration::new(history, &parameters, &observations);
    calibration.noise = Some(0.01);
    let fit = calibration.fit(&|_| {}).unwrap();
    let found: Vec<(f64, f64)> =
        fit.posterior.parameters().map(|(_, value, deviation)| (value.exp(), deviation)).collect();
    assert!((found[0].0 - 2.0).abs() < 1e-3 && (found[1].0 - 0.5).abs() < 1e-3, "{found:?}");
    // The first head falls 2 m, so 1 cm in it is half a percent of the first zone's conductivity.
    assert!((found[0].1 - 0.005).abs() < 1e-5);

    let (ensemble, fitted) =
        (Ensemble::Calibrated(fit.posterior), fit.factors.aquifer(aquifer.clone()));
    let squares = (0..2000).map(|index| {
        (ensemble.realise(&fitted, &stresses, 1, index).0.conductivity[0] / fitted.conductivity[0])
            .ln()
            .powi(2)
    });
    assert!(((squares.sum::<f64>() / 2000.0).sqrt() / 0.005 - 1.0).abs() < 0.05);
}
