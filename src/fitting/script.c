#include "fitting/cells.h"

#define PRINT(...) g_string_append_printf(script, __VA_ARGS__)

/* The formula of size_at, for pairs of cells. Gmsh's parser needs brackets round a negative
 * number. */
static void add_size_field(int number, const size_source *s, GString *script) {
  g_autofree char *x = g_strdup_printf("(x - (%.9g))", s->from.x),
                  *y = g_strdup_printf("(y - (%.9g))", s->from.y);
  const vector2 d = s->direction;
  g_autofree char *along = s->length > 0
                               ? g_strdup_printf("Max(0, Min(%.9g, %s * (%.9g) + %s * (%.9g)))",
                                                 s->length, x, d.x, y, d.y)
                               : g_strdup("0");
  PRINT("Field[%d] = MathEval;\nField[%d].F = \"2 * (%.9g + %.9g * %s + %.9g * Max(0, Sqrt((%s - "
        "%s * (%.9g))^2 + (%s - %s * (%.9g))^2) - %.9g - %.9g * %s))\";\n",
        number, number, s->size, s->widening, along, s->growth, x, along, d.x, y, along, d.y,
        s->radius, s->widening, along);
}

/* Rim k is the line k + 1, which starts at the point of that number. */
void write_script(const fitted_layout *plan, const fitted_cells *made, GString *script) {
  PRINT("// It fills the space between the walls' layers with triangles, which icosa then joins "
        "and splits.\nGeometry.AutoCoherence = 0;\n");
  int points = 0, lines = 0, loops = 0, fields = 0, first = 1;
  FOR_EACH_IN (made->rims, rim, r)
    PRINT("Point(%d) = {%.15g, %.15g, 0};\n", ++points, r->at[0].x, r->at[0].y);
  FOR_EACH_IN (made->rims, rim, r) {
    lines++;
    PRINT("Line(%d) = {%d, %d};\n", lines, lines, r->closes_loop ? first : lines + 1);
    if (r->closes_loop)
      PRINT("Curve Loop(%d) = {%d:%d};\n", ++loops, first, lines), first = lines + 1;
  }
  PRINT("Transfinite Curve{:} = 2;\nPlane Surface(1) = {1:%d};\n", loops);
  FOR_EACH_IN (plan->sources, size_source, source)
    add_size_field(++fields, source, script);
  if (fields)
    PRINT("Field[%d] = Min;\nField[%d].FieldsList = {1:%d};\nBackground Field = %d;\n", fields + 1,
          fields + 1, fields, fields + 1);
  /* Delaunay's algorithm keeps to the sizes, where the frontal one can step over a narrow wake. */
  PRINT("Mesh.CharacteristicLengthMax = %.9g;\nMesh.Algorithm = 5;\nMesh.Smoothing = 3;\n",
        2 * plan->largest);
}
