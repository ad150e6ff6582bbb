// Charts. Sizes and places arrive as fractions of the plot, from reports/blocks.py and reports/strips.py.
#import "style.typ": *

#let bars(chart) = {
  set text(size: if chart.bars.len() > 11 { 6.8pt } else { 7.5pt })
  set par(leading: 0.45em)
  let (height, colour) = (chart.height * 1mm, rgb(chart.colour))
  let columns = (1fr,) * chart.bars.len()
  let level(at, body) = place(bottom + left, dy: -at * height, body)
  let plot = box(width: 100%, height: height + 4mm, {
    for tick in chart.ticks {
      level(tick.at, line(length: 100%, stroke: if tick.at == 0 { 0.6pt + muted } else { rule }))
      level(tick.at, move(dx: -21.5mm, dy: 0.35em, box(width: 20mm, align(right, text(fill: muted, tick.text)))))
    }
    let each(draw) = place(bottom, grid(columns: columns, align: center + bottom, ..chart.bars.map(draw)))
    each(bar => if bar.size > 0 {
      layout(cell => rect(
        width: calc.min(0.62 * cell.width, 13mm),
        height: bar.size * height,
        fill: if bar.hollow { white } else { colour },
        stroke: 0.7pt + colour.darken(15%),
      ))
    })
    if chart.mean != none {
      level(chart.mean, line(length: 100%, stroke: (paint: ink, thickness: 0.7pt, dash: "dashed")))
    }
    each(bar => if bar.text != "" {
      pad(bottom: bar.size * height + 1.1mm, box(fill: white, outset: (x: 1pt, y: 1.3pt), bar.text))
    })
  })
  block(breakable: false, grid(
    columns: (if chart.below.len() > 0 { 17mm } else { 10mm }, ..columns),
    align: (x, _) => if x == 0 { left } else { center },
    inset: (_, y) => if y > 0 { (y: 1.1mm) } else { 0mm },
    stroke: (_, y) => if y > 1 { (top: rule) },
    [], grid.cell(colspan: columns.len(), plot),
    [], ..chart.bars.map(bar => if bar.text == "" { box(width: 14mm, bar.label) } else { bar.label }),
    ..chart.below.flatten(),
  ))
}

#let shares(chart) = grid(
  columns: (auto, 1fr, auto),
  column-gutter: 2.5mm,
  inset: (y: 0.85mm),
  align: (left + horizon, left + horizon, right + horizon),
  ..chart.rows.map(row => (
    row.title,
    box(height: 3mm, if row.size > 0 {
      rect(width: row.size * 100%, height: 100%, fill: rgb(row.colour), stroke: 0.4pt + rgb(row.colour).darken(40%))
    }),
    row.text,
  )).flatten(),
)

#let strip(day) = {
  let picture = stack(
    drawing(day.svg, width: 100%),
    line(length: 100%, stroke: 0.5pt + muted),
    box(width: 100%, height: 2.6mm, for tick in day.ticks {
      place(dx: tick.at * 100% - 10mm, dy: 0.8mm, box(width: 20mm, align(center, text(6.3pt, muted, tick.text))))
    }),
  )
  block(breakable: false, above: 1.6mm, below: 1.6mm, if day.title == none { picture } else {
    set par(leading: 0.4em)
    grid(
      columns: (21mm, 1fr),
      align: (horizon, top),
      (text(8pt, strong(day.title)), ..day.remarks.map(remark => text(6.8pt, muted, remark))).join(linebreak()),
      picture,
    )
  })
}

#let legend(key) = block(sticky: true, par(leading: 0.8em, {
  for entry in key.entries {
    box(box(baseline: 12%, drawing(entry.svg, height: 3mm)) + h(1.2mm) + text(7.5pt, entry.title))
    h(3.5mm, weak: true)
  }
}))
