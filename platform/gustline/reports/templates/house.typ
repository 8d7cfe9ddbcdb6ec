// The look that all PDF reports share. The colours are those of figures.py.
#let blue = rgb("#0b5fa5")
#let grey = rgb("#5d656e")
#let rule = rgb("#dfe3e8")
#let tint = rgb("#eef4fa")

// Use as `#show: report.with(title: ..., footer: ...)`.
#let report(title: "", footer: "", lang: "en", body) = {
  set document(title: title)
  set text(font: "Libertinus Serif", size: 10.5pt, lang: lang, fill: rgb("#22282e"))
  set par(justify: true)
  set page(paper: "a4", margin: (x: 22mm, y: 24mm), footer: context {
    set text(8.5pt, fill: grey)
    grid(columns: (1fr, auto), column-gutter: 2em, footer, counter(page).display("1 / 1", both: true))
  })
  set heading(numbering: "1.1")
  show heading: set text(fill: blue)
  show heading: set block(above: 1.6em, below: 0.9em)
  show figure: set block(above: 1.4em, below: 1.4em)
  show figure.caption: set text(9pt, fill: grey)
  show figure.where(kind: table): set figure.caption(position: top)
  show table: set par(justify: false)
  body
}

// Rows of strings under a header. The first `labels` columns are text, the others numbers; row `marked` stands out.
// The last column of text takes the spare width, unless the columns after a lone label are to be `even`.
#let listing(header, rows, labels: 1, marked: none, even: false) = {
  set text(9pt)
  show table.cell.where(y: 0): strong
  table(
    columns: range(header.len()).map(x => if (even and (x > 0 or labels > 1)) or (not even and x == labels - 1) { 1fr } else { auto }),
    align: (x, y) => (if x < labels { left } else { right }) + (if y == 0 { bottom } else { top }),
    inset: (x: 5pt, y: 3.5pt),
    stroke: (_, y) => (bottom: if y == 0 { 0.7pt + blue } else { 0.4pt + rule }),
    fill: (_, y) => if y - 1 == marked { tint },
    table.header(..header),
    ..rows.flatten(),
  )
}

// A figure that was passed to `typeset` under this name.
#let plot(name, caption) = figure(image(name + ".svg", width: 100%), caption: caption)
