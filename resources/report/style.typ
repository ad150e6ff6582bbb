// Colours and small pieces that the page, the blocks and the charts share.
#let ink = rgb("#1C2329")
#let muted = rgb("#55616C")
#let accent = rgb("#14567F")
#let rule = 0.4pt + rgb("#C9CFD5")
#let wash = rgb("#F1F4F6")

#let small(body) = text(size: 7.5pt, fill: muted, body)
#let drawing(svg, ..size) = image(bytes(svg), format: "svg", ..size)

// Text that a person typed: it may run from right to left, or have no space to break a line at.
#let typed(words) = {
  // An empty box lets a line break. A zero-width space would spoil searching and copying in the whole PDF.
  show regex("[\p{Latin}\p{Greek}\p{Cyrillic}0-9_.]{32,}"): long => {
    long.text.clusters().chunks(4).map(array.join).join(box())
  }
  let first = words.find(regex("\p{L}"))
  let leftward = first != none and first.contains(regex("[\p{Arabic}\p{Hebrew}\p{Syriac}\p{Thaana}]"))
  set text(dir: if leftward { rtl } else { ltr })
  block(align(left, words))
}
