// A classic script, so that the reader's choice of light or dark applies before the first paint.
if (localStorage.getItem("theme")) document.documentElement.dataset.theme = localStorage.getItem("theme");
