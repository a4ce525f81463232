"use strict";

// allowBreaks lets the long names and paths in an element wrap after a dot, a slash or a parenthesis. A browser
// takes each for one word, and would cut it at any letter. A part that is still too long for a narrow window
// may also wrap between the words of its camel case.
function allowBreaks(root) {
  const longestPart = 32;
  const parts = (word, shortestName) => word.length < shortestName ? [word] : word.split(/(?<=[./(])(?=[\p{L}_$])/u)
    .flatMap(part => part.length <= longestPart ? [part] : part.split(/(?<=\p{Ll})(?=\p{Lu})|(?<=[_,])/u));
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT), texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  for (let text of texts.filter(text => !text.parentElement.closest("pre, svg, option, .class"))) {
    // A break reads badly in a sentence, so short names stay whole there. The table's columns need the room.
    const shortestName = text.parentElement.closest("table") ? 12 : 26;
    let offset = 0;
    for (const word of text.data.split(/(\s+)/)) {
      parts(word, shortestName).forEach((part, i) => {
        if (i > 0) {
          text = text.splitText(offset);
          text.before(document.createElement("wbr"));
          offset = 0;
        }
        offset += part.length;
      });
    }
  }
}
