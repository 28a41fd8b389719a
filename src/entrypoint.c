// Referring to the Rust registration from C keeps the linker from dropping the static library.

void R_init_planimeter_extendr(void *dll);
void register_extendr_panic_hook(void);

void R_init_planimeter(void *dll) {
  register_extendr_panic_hook();
  R_init_planimeter_extendr(dll);
}
