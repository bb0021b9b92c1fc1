"use strict";

// The station draws the page. This only fetches it anew, and says when it cannot.
(function () {
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  const lost = /** @type {HTMLElement} */ (document.getElementById("lost"));
  let lastHeard = new Date();

  async function refresh() {
    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(), 3000);
    try {
      const response = await fetch("live", { signal: patience.signal });
      if (!response.ok) throw new Error(response.statusText);
      const markup = await response.text();
      // Swapping the page under a pressed button would swallow the click.
      if (!main.querySelector(":active")) main.innerHTML = markup;
      lastHeard = new Date();
      lost.hidden = true;
    } catch (error) {
      lost.textContent = `The station does not answer. What you see is from ${lastHeard.toLocaleTimeString()}.`;
      lost.hidden = false;
    }
    clearTimeout(timer);
    setTimeout(refresh, 1000);
  }
  setTimeout(refresh, 1000);
})();
