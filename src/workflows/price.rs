//! Pricing many layouts, for a program that makes its own.

use report::results::LayoutResult;

use crate::engine::{Job, Siting};
use crate::error::Result;
use crate::handle::Project;
use crate::layout::Layout;
use crate::study::Realisations;

impl Project {
    /// Prices and checks layouts as [`compare`](Self::compare) does, and gives a result for each.
    /// A layout that is outside the aquifer, or whose solve fails, has an error of its own.
    ///
    /// The aquifer is read and factored once for all calls, so this suits a caller's own search.
    /// Layouts are solved side by side: a call with hundreds costs least for each.
    ///
    /// ```
    /// use wellfield::{Layout, Well};
    ///
    /// let project = wellfield::open("models/sarakhs")?;
    /// let pumping = |rate| Layout::new("trial", [Well::new(872_000.0, 4_050_000.0, rate)]);
    /// let priced = project.price(&[1e5, 2e5, f64::NAN].map(pumping))?;
    /// let [Ok(less), Ok(more), Err(_)] = &priced[..] else { panic!() };
    /// assert!((more.max_drawdown_m / less.max_drawdown_m - 2.0).abs() < 0.02);
    /// assert!(more.broken_rules.contains(&"demand".to_owned()));
    /// # Ok::<(), wellfield::Error>(())
    /// ```
    pub fn price(&self, layouts: &[Layout]) -> Result<Vec<Result<LayoutResult>>> {
        self.run(|job| price(job, layouts))
    }
}

fn price(mut job: Job, layouts: &[Layout]) -> Result<Vec<Result<LayoutResult>>> {
    // These layouts are not a study that will be taken up again, so nothing is kept of them.
    job.options.results_folder = None;
    let (model, siting) = (job.loaded.model()?, Siting::new(&job)?);
    let (mut placed, mut refused) = (Vec::new(), Vec::new());
    for layout in layouts {
        refused.push(layout.on(model).map(|layout| placed.push(layout)).err());
    }
    let mut priced = Vec::with_capacity(placed.len());
    siting.price(&placed, |_, result| {
        priced.push(result);
        Ok(())
    })?;
    job.options.go_on()?;
    let mut is_solved = priced.iter().map(Result::is_ok);
    placed.retain(|_| is_solved.next() == Some(true));
    if let Some(realisations) = Realisations::new(&job, &placed).filter(|_| !placed.is_empty()) {
        let (validation, _) = realisations.gather()?;
        job.options.go_on()?;
        siting.add_reliability(&validation, priced.iter_mut().flatten());
    }
    let mut priced = priced.into_iter();
    Ok(refused.into_iter().filter_map(|error| error.map(Err).or_else(|| priced.next())).collect())
}
