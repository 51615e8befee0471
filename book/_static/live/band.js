// The solution in its band, and a magnified view of fresh paths that stay inside or escape.
Live.define((live) => {
  const { Run, Target, Sample, PATHS, quantile, calibrated, range, roundUp, around } = live;
  const { besidePaper, keywords, format, formatStop, formatCount, formatInterval } = live;
  const FRESH = 100; // paths in each draw
  const TIME = { low: 0, high: 1, label: "t" };

  /** What the grid can miss between its points: half a second difference. */
  function marginOf({ z }) {
    let most = 0;
    for (let i = 2; i < z.length; i++) most = Math.max(most, Math.abs(z[i] - 2 * z[i - 1] + z[i - 2]));
    return most / 2;
  }

  function* simulate(settings, kept) {
    const run = new Run(settings);
    kept.target ??= new Target(run);
    kept.sample ??= new Sample(run, kept.target);
    kept.sizes ??= [];
    const { target, sample, sizes } = kept;
    // The points of the grid that are drawn. While there are few knots, they include them all.
    const count = run.n <= 200 ? run.n * Math.ceil(100 / run.n) : 125;
    const shown = range(count + 1, (k) => Math.round((k * target.last) / count));
    const [paths, first, margin] = [[], FRESH * settings.draw, marginOf(target)];
    let centre;
    const results = () => ({ ...sample.sorted(), scale: run.scale, margin, sizes, paths, centre });

    while (sizes.length < first) sizes.push(target.measure(run.path(1, sizes.length)).sup); // draws that were cut short
    for (let index = first; index < first + FRESH; index++) {
      const y = run.path(1, index);
      const { sup, peak } = target.measure(y);
      const point = (i) => [i / target.last, target.errorAt(y, i)];
      centre ??= shown.map((i) => [i / target.last, target.z[i] - target.errorAt(y, i), target.z[i]]);
      const curve = Float64Array.from([...shown, peak].sort((a, b) => a - b).flatMap(point));
      paths.push({ sup, peak: point(peak), curve });
      sizes[index] = sup;
      sample.grow();
      yield results;
    }
    while (sample.count < PATHS) {
      sample.grow();
      yield results;
    }
  }

  function drawBand(plot, centre, radius) {
    const values = centre.flatMap(([, y, z]) => [y - radius, y + radius, z]);
    plot.axes("The solution in its band", TIME, around(values, "z(t)", 0.04));
    const band = centre.map(([t, y]) => [t, y - radius, y + radius]);
    const solution = centre.map(([t, , z]) => [t, z]);
    plot.ribbon(band, "shade");
    plot.line(centre, "scheme");
    plot.line(solution, "ink dashed");
    plot.key("solution", "ink dashed");
    plot.key("one path", "scheme");
    plot.key("band", "shade");
  }

  function drawErrors(plot, paths, radius, scale) {
    const escaped = paths.filter(({ sup }) => sup > radius);
    const top = plot.steady("top", roundUp(1.12 * Math.max(radius, ...paths.map(({ sup }) => sup))));
    const title = `Errors of ${paths.length} fresh paths: ${escaped.length} escape${escaped.length === 1 ? "s" : ""}`;
    plot.axes(title, TIME, { low: -top, high: top, label: "z(t) − y(t)" });
    const band = [0, 1].map((t) => [t, -radius, radius]);
    plot.ribbon(band, "shade pale");
    for (const { curve, sup } of [...paths].sort((a, b) => a.sup - b.sup)) {
      const points = range(curve.length / 2, (k) => [curve[2 * k], curve[2 * k + 1]]);
      plot.line(points, sup > radius ? "ink hair" : "scheme hair");
    }
    for (const edge of [-radius, radius]) plot.rule("y", edge, "scheme thin");
    const peaks = escaped.map(({ peak }) => peak);
    plot.dots(peaks, "cross", "ink");
    plot.handle("xi", "y", radius / scale, `ξ = ${format(radius / scale, 3, true)}`, (xi) => xi * scale);
    plot.key("stays inside", "scheme thin");
    plot.key("escapes", "ink thin", "cross");
  }

  function draw([whole, magnified], data, settings, printed) {
    const { sup, onKnots, scale, margin, sizes, paths, centre } = data;
    const { xi, eps } = settings;
    const [fixed, cut] = [typeof xi === "number", quantile(sup, eps)];
    const radius = fixed ? xi * scale : calibrated(sup, eps) * scale + margin;
    const hits = sizes.filter((size) => size <= radius).length;
    drawBand(whole, centre, radius);
    drawErrors(magnified, paths, radius, scale);
    const source = fixed ? "ξ max(h^γ, δ)" : cut ? `calibrated to ε = ${formatStop(eps)}` : "too few paths as yet";
    return {
      numbers: [
        ["Radius", format(radius), source],
        [
          `ξ̂ from ${formatCount(sup.length)} paths`,
          cut ? format(cut.value) : "…",
          cut ? formatInterval(cut) : "too few paths as yet",
        ],
        ["max(h^γ, δ)", format(scale), "the unit of ξ"],
        [
          "Hits on fresh paths",
          `${formatCount(hits)} of ${formatCount(sizes.length)}`,
          `${((100 * hits) / sizes.length).toFixed(1)}%`,
        ],
      ],
      note:
        besidePaper(printed, settings, onKnots) ??
        "Drag the band’s upper edge to set ξ yourself. The fresh paths play no part in ξ̂ or its 95% interval.",
    };
  }

  function python(settings) {
    const run = keywords(settings, "n", "scheme", "delta", "noise");
    const fixed = typeof settings.xi === "number";
    return [
      `options = dict(${run}, rng=0)`,
      fixed
        ? `band = randode.solve(p, **options).band(xi=${settings.xi})`
        : `band = randode.confidence_band(p, eps=${settings.eps}, paths=${PATHS}, **options)`,
      "print(band.radius)",
      `widgets.band(p, ${keywords(settings, "eps", ...(fixed ? ["xi"] : []))}, **options)`,
    ];
  }

  return { band: { panels: 2, numbers: 4, simulate, draw, python } };
});
