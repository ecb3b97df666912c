// In a file of its own, since the content security policy allows no inline script.
const reference = document.getElementById("reference");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  docExpansion: "none",
  defaultModelsExpandDepth: -1,
  validatorUrl: null,
  syntaxHighlight: false,
  requestInterceptor: (request) => {
    request.headers["X-CSRFToken"] = reference.dataset.csrf;
    return request;
  },
});

// Swagger UI names none of its inputs and boxes of code, and brings a main landmark of its own.
new MutationObserver(() => {
  for (const input of reference.querySelectorAll(":is(select, input, textarea):not([aria-label], [id])")) {
    input.setAttribute("aria-label", input.closest("[data-param-name]")?.dataset.paramName ?? "Value");
  }
  for (const code of reference.querySelectorAll("pre.microlight:not([tabindex])")) code.tabIndex = 0;
  reference.querySelector("main:not([role])")?.setAttribute("role", "none");
}).observe(reference, { childList: true, subtree: true });
