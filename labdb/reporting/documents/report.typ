// The layout of a test report. Its blocks are those of content.py.
#let data = json("data.json")
#let (ink, muted, blue, orange) = (rgb("#1F2933"), rgb("#52606D"), rgb("#0072B2"), rgb("#B34700"))
#let hairline = 0.5pt + rgb("#C5CCD3")

// A long word may break anywhere, rather than run into its neighbour.
#let words(value, longest: 50) = if value.len() < longest { value } else {
  value.replace(regex("\S{" + str(longest) + ",}"), found => found.text.clusters().join("\u{200B}"))
}
#let short(value, most) = {
  let letters = value.clusters()
  if letters.len() > most { letters.slice(0, most).join() + "…" } else { value }
}

#set document(title: data.title)
#set text(font: "Libertinus Serif", size: 10.5pt, fill: ink, lang: "en", hyphenate: false, ligatures: false)
#set par(spacing: 0.9em, leading: 0.55em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 24mm, bottom: 22mm),
  header: context {
    set text(size: 8.5pt, fill: muted)
    let marks = (if data.is_draft { data.identity }, data.mark).filter(mark => mark != none)
    grid(
      columns: (1fr, auto), gutter: 1em, align: bottom,
      if here().page() > 1 { short(data.title, 90 - 28 * marks.len()) },
      text(fill: orange, weight: "bold", size: 9.5pt, marks.join(" · ", default: "")),
    )
  },
  footer: context {
    set text(size: 8.5pt, fill: muted)
    let pages = "page " + str(here().page()) + " of " + str(counter(page).final().first())
    grid(columns: (1fr, auto), gutter: 1em, short(data.lab.name, 70), data.identity + " · " + pages)
  },
)
#show heading: set block(above: 1.4em, below: 0.7em)
#show heading.where(level: 1): it => block(
  width: 100%, above: 1.6em, stroke: (bottom: hairline), inset: (bottom: 4pt), sticky: true, text(size: 14pt, it.body),
)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 3): set text(size: 10.5pt)

#let mono(value, size) = text(font: "DejaVu Sans Mono", size: size, value)
#let callout(colour, value) = block(
  width: 100%, breakable: value.len() > 900,
  fill: colour.lighten(93%), stroke: (left: 2pt + colour), inset: (x: 8pt, y: 6pt), {
    show regex("[0-9.]+ (%|mm|k?N|[MG]Pa|Hz|h\\b)|[AB]-(basis|estimate)"): box // A line never ends inside these.
    words(value)
  },
)

#let note(value) = text(size: 9pt, fill: muted, words(value))
// A command's line never ends inside a flag.
#let command(value) = {
  show regex("--[a-z-]+"): box
  mono(words(value), 7.5pt)
}

#let paragraph(it) = {
  if it.style == "verdict" { callout(blue, it.text) }
  else if it.style == "warning" { text(size: 9.5pt, callout(orange, it.text)) }
  else if it.style == "conditions" { block(sticky: true, below: 0.6em, note(it.text)) }
  else if it.style == "note" { block(note(it.text)) }
  else if it.style == "code" { block(command(it.text)) }
  else { block(sticky: it.style == "lead", above: 1.1em, words(it.text)) }
}

#let facts(it) = {
  let listed(pairs, columns) = grid(
    columns: columns, column-gutter: 1em, row-gutter: 0.6em,
    ..pairs.map(((name, value)) => (text(fill: muted, words(name, longest: 21)), words(value))).flatten(),
  )
  let are-short = it.pairs.all(((name, value)) => name.len() <= 24 and value.len() <= 26)
  if it.is_prominent { block(listed(it.pairs, (20%, 1fr))) }
  else if are-short and it.pairs.len() in range(7, 41) {
    let halves = it.pairs.chunks(calc.ceil(it.pairs.len() / 2))
    block(grid(columns: (1fr, 1fr), column-gutter: 1em, ..halves.map(half => listed(half, (46%, 1fr)))))
  } else { block(listed(it.pairs, (27%, 1fr))) }
}

// Two unseen columns flank a table. The cells of the first hold each run of rows on one page, and the note with the
// last run. The other lets the note be as wide as the page.
#let tabulated(it) = block(above: 1.3em, {
  let (count, noted) = (it.columns.len(), int(it.note != ""))
  let cell(column, value) = if column.style == "code" { mono(value, if it.is_dense { 6.2pt } else { 7pt }) } else { words(value, longest: 21) }
  let is-own(x) = 0 < x and x <= count
  let side(x) = if is-own(x) and it.columns.at(x - 1).style == "number" { right } else { left }
  let rule(width) = table.hline(start: 1, end: count + 1, stroke: width)
  let pages = counter("pages of a table")
  let continued = pages.step() + context if pages.get().first() > 1 {
    place(bottom, dy: -1pt, box(width: 174mm, note(short(it.caption, 100) + " (continued)")))
  }
  let body = ()
  let at = 0
  for run in it.runs {
    let rows = it.rows.slice(at, at + run)
    let is-tall = run == 1 and rows.first().any(value => value.len() > 100) // It might not fit on any page.
    let bands = range(at, at + run).map(row => it.bands.at(row, default: ""))
    let more = bands.filter(band => band != "").len() + if at + run == it.rows.len() { noted } else { 0 }
    body.push(table.cell(rowspan: run + more, breakable: is-tall)[])
    for (band, row) in bands.zip(rows) {
      if band != "" { body += (table.cell(colspan: count, align: left, fill: rgb("#E3EAF0"), words(band)), []) }
      body += it.columns.zip(row).map(pair => cell(..pair)) + ([],)
    }
    at += run
  }
  block(sticky: true, below: 0.6em, pages.update(0) + text(size: 9.5pt, weight: "bold", words(it.caption)))
  let (size, padding) = if it.is_dense { (8pt, 2.1pt) } else { (9pt, 2.9pt) }
  set text(size: size, number-width: "tabular")
  set par(leading: 0.4em)
  show regex("\[[^\]]{1,8}\]"): box // A unit stays on one line.
  table(
    columns: (0pt, ..it.columns.map(column => column.width * 100%), 1fr),
    align: (x, y) => side(x) + if y == 0 { bottom } else { top },
    inset: (x, _) => if is-own(x) { (left: if x > 1 and side(x) == left { 8pt } else { 3pt }, right: 3pt, y: padding) } else { 0pt },
    stroke: none,
    fill: (x, y) => if is-own(x) and y > 0 and calc.even(y) and it.bands == () { rgb("#F3F5F7") },
    table.header(
      rule(0.7pt),
      table.cell(align: top, block(height: 0pt, move(dy: -3pt, continued))),
      ..it.columns.map(column => strong(words(column.heading, longest: 21))),
      [],
      rule(0.4pt),
    ),
    ..body,
    rule(0.7pt),
    ..(table.cell(colspan: count + 1, align: left, fill: none, inset: (top: 7pt, rest: 0pt), note(it.note)),) * noted,
  )
})

#let drawing(it) = block(width: 100%, breakable: false, above: 1.2em, below: 1.2em, {
  set align(center)
  block(below: 0.5em, image(it.file, width: it.width * 1pt, alt: it.caption))
  text(size: 9.5pt, weight: "bold", words(it.caption))
})

#let contained(file, alt, width, height) = context {
  let is-wide = measure(image(file, height: height)).width > width
  image(file, alt: alt, ..if is-wide { (width: width) } else { (height: height) })
}

#let photos(it) = for pair in it.pictures.chunks(2) {
  block(breakable: false, above: 1em, grid(
    columns: (1fr, 1fr), column-gutter: 1.5em, row-gutter: 0.6em,
    ..pair.map(each => box(height: 55mm, align(bottom, contained(each.file, each.caption, 84mm, 55mm)))),
    ..([],) * (2 - pair.len()),
    ..pair.map(each => text(size: 9pt, words(each.caption, longest: 30))),
  ))
}

// They end the first page. Findings that fill more than that are followed by the first chapter at once.
#let signatures(it) = {
  block(breakable: false, above: 1.4em, {
    grid(
      columns: (auto, 3fr, 2fr, 3fr), column-gutter: 1.2em, row-gutter: 3pt, align: bottom,
      ..it.rows.map(((role, name, day)) => (
        pad(top: 4mm, bottom: 3pt, strong(role)),
        ..(name, day, "").map(value => grid.cell(stroke: (bottom: 0.5pt + ink), inset: (bottom: 3pt), words(value))),
        [],
        ..data.blanks.map(blank => text(size: 8pt, fill: muted, blank)),
      )).flatten(),
    )
    note(it.reservation)
    [#metadata(none) <signed>]
  })
  // This holds before the first layout too, which saves laying out every page once more.
  context if query(<signed>).all(it => it.location().page() == 1) { pagebreak(weak: true) }
}

#if data.lab.name + data.lab.address != "" or data.lab.logo != none {
  block(below: 1.8em, grid(
    columns: (1fr, auto), column-gutter: 2em,
    text(size: 13pt, weight: "bold", words(data.lab.name)) + linebreak() + note(data.lab.address),
    if data.lab.logo != none { contained(data.lab.logo, "Logo", 55mm, 16mm) },
  ))
}
#block(width: 100%, stroke: (bottom: 1.5pt + blue), inset: (bottom: 10pt), below: 1.2em, {
  block(below: 0.9em, width: 100%, {
    text(fill: blue, weight: "bold", tracking: 0.06em, "TEST REPORT")
    h(1fr)
    if not data.is_draft { strong(data.identity) }
  })
  text(size: 19pt, weight: "bold", words(data.title))
})

#let shown = (
  Heading: it => heading(level: it.level, words(it.text)),
  Paragraph: paragraph,
  Facts: facts,
  Grid: tabulated,
  Drawing: drawing,
  Photos: photos,
  Signatures: signatures,
)
#for it in data.blocks { shown.at(it.type)(it) }
#place(dy: 1.2em, block(width: 100%, align(center, note("— " + data.end + " —"))))
