// The look of the PDF. The lessons follow this text.
#set document(title: "zcourse: digital control")
#set page(paper: "a4", margin: 22mm)
#set text(size: 10.5pt, lang: "en", region: "gb")
#set table(stroke: (x: none, y: 0.4pt + luma(190)))
#show table: set align(left)
#show math.equation: it => { show "|": math.class.with("normal"); it }
#set math.mat(column-gap: 0.9em)
#show figure: set block(breakable: true)
#show heading: set block(above: 1.5em, below: 0.9em)
#show heading.where(level: 1): it => pagebreak(weak: true) + text(size: 20pt, it)
#show raw.where(block: true): set text(size: 7.5pt)
#show raw.where(block: true, lang: "python"): block.with(width: 100%, fill: luma(246), inset: 5pt)

#let horizontalrule = line(length: 100%)
#let printed(words) = block(stroke: (left: 1.5pt + luma(200)), inset: (left: 5pt, y: 2pt), raw(words, block: true))
#let fold(body) = block(width: 100%, stroke: 0.5pt + luma(170), inset: 8pt, body)
#let picture(file, pixels, alt) = align(center, image(file, width: calc.min(pixels / 7.6, 100) * 1%, alt: alt))
#let formula(..parts) = block(width: 100%, above: 1em, below: 1em, {
  set par(leading: 1em)
  set text(top-edge: "bounds", bottom-edge: "bounds")
  align(center, parts.pos().map(part => $display(#part)$).join(h(2em, weak: true) + sym.zws))
})

#align(center + horizon)[
  #text(size: 32pt)[Digital control]

  #text(size: 14pt)[The lessons of zcourse]

  Each demo is printed at its starting setting. The notebooks and the website have its sliders.
]
#set page(numbering: "1")
#outline(depth: 2)

