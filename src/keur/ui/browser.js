// What Streamlit leaves undone in the browser. browser.py says how the page uses it.

const NARROW = window.matchMedia("(max-width: 640px)");
const DOUBLE_CLICK_MILLISECONDS = 1000;
const DOUBLE_CLICK_PIXELS = 6;

// Streamlit follows the browser's history, so this opens a page without loading it all again.
function open(address) {
  window.history.pushState({}, "", address);
  window.dispatchEvent(new PopStateEvent("popstate"));
  document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
}

function followOwnLink(event) {
  const link = event.target.closest("a.keur-link");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
    event.preventDefault();
    open(link.href);
  }
}

// After the first click the rows move up, and the second one would press another row's button.
function ignoreSecondClick(event) {
  const button = event.target.closest(".stButton button, .stFormSubmitButton button");
  if (!button || event.detail === 0) return;
  const last = window.keur.lastClick;
  window.keur.lastClick = event;
  const distance = last && Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY);
  if (last && distance < DOUBLE_CLICK_PIXELS && event.timeStamp - last.timeStamp < DOUBLE_CLICK_MILLISECONDS) {
    event.preventDefault();
    event.stopPropagation();
  }
}

// On a telephone the sidebar lies over the page that was just chosen.
function closeSidebar(event) {
  if (NARROW.matches && event.target.closest("[data-testid=stSidebar] a")) {
    document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click();
  }
}

export default function ({ data, setStateValue }) {
  if (!window.keur) {
    window.keur = { opened: new Set() };
    document.addEventListener("click", ignoreSecondClick, true);
    // Someone who has typed since the last click means the next one.
    document.addEventListener("input", () => delete window.keur.lastClick, true);
    document.addEventListener("click", followOwnLink);
    document.addEventListener("click", closeSidebar);
  }
  if (data.address) {
    if (!window.keur.opened.has(data.ticket)) open(data.address);
    window.keur.opened.add(data.ticket);
    return;
  }
  document.documentElement.lang = data.language;
  const tellWidth = () => NARROW.matches !== data.is_narrow && setStateValue("is_narrow", NARROW.matches);
  NARROW.onchange = tellWidth;
  tellWidth();
}
