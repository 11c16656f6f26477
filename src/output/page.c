#include "output/page.h"

#include <glib.h>
#include <math.h>

static const char style[] =
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;"
    "max-width:1100px;margin:2em auto;padding:0 1em}\n"
    "h1{font-size:1.5em;overflow-wrap:anywhere}\n"
    "h2{font-size:1.15em;margin-top:1.8em;border-bottom:1px solid #d5dae1}\n"
    "th,small{text-align:left;font-weight:400;color:#566070;padding-right:2em}\n"
    ".tiles{display:grid;grid-template-columns:repeat(auto-fill,minmax(330px,1fr));"
    "gap:1em;align-items:start}\n"
    "figure{margin:0}figcaption{font-weight:600}small{display:block}img{max-width:100%}\n"
    "svg text{font-size:12px;fill:#566070}\n"
    ".grid{stroke:#e3e7ec}.curve{fill:none;stroke:currentColor;stroke-width:2}circle{fill:"
    "currentColor}\n"
    ".bar{fill:none;stroke:currentColor;stroke-width:1.3}a{color:#1f5fbf}.doubt{color:#9a5b00}\n"
    ".results{overflow-x:auto}.results "
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
    ".results td,.results th{padding:.2em 1.2em .2em 0;border-bottom:1px solid "
    "#e3e7ec;white-space:nowrap}\n"
    ".series{position:relative;width:fit-content}\n"
    ".series input,.series img+img{position:absolute;top:0;left:0;opacity:0}\n"
    ".series input{width:100%;height:100%;margin:0;z-index:1;cursor:pointer}\n"
    ".series :checked~img{animation-play-state:paused!important}\n"
    "@media print,(prefers-reduced-motion){.series img+img{display:none}}\n"
    ".warning{background:#fff3d6;border-left:4px solid #d98a00;padding:.5em 1em}\n"
    "pre{background:#f4f6f8;padding:1em;overflow-x:auto}";

void print_text(FILE *file, const char *text) {
  g_autofree char *valid = g_utf8_make_valid(text, -1), *escaped = g_markup_escape_text(valid, -1);
  fputs(escaped, file);
}

void print_element(FILE *file, const char *tag, const char *text) {
  fprintf(file, "<%s>", tag);
  print_text(file, text);
  fprintf(file, "</%s>\n", tag);
}

void print_warning(FILE *file, const char *text) {
  fputs("<p class=\"warning\"><strong>Warning:</strong> ", file);
  print_text(file, text);
  fputs("</p>\n", file);
}

void begin_page(FILE *file, const char *title) {
  fprintf(file,
          "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width\"><style>%s</style>\n",
          style);
  print_element(file, "title", title);
  fputs("</head><body>\n", file);
  print_element(file, "h1", title);
}

void end_page(FILE *file) { fputs("</body></html>\n", file); }

void begin_tiles(FILE *file, const char *heading, const char *name) {
  fprintf(file, "<h2>%s", heading);
  print_text(file, name);
  fputs("</h2>\n<div class=\"tiles\">\n", file);
}

/* It gets as many digits as two of its error have. */
void print_with_error(FILE *file, double value, double error) {
  if (!(error > 0)) {
    fprintf(file, "%.6g", value);
    return;
  }
  const int digits = 2 + (int)(floor(log10(fmax(fabs(value), error))) - floor(log10(error)));
  fprintf(file, "%#.*g &plusmn; %.2g", digits < 10 ? digits : 10, value, error);
}

void end_tiles(FILE *file) { fputs("</div>\n", file); }
