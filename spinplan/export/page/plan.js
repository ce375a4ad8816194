"use strict";

const ROWS_A_PAGE = 400;
const MOST_NAMED_BARS = 400; // laying out more names than this makes zooming slow
const LETTER_PX = 7;
const HOUR_MS = 3600000;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const activities = data.rows.map((row) => Object.fromEntries(data.keys.map((key, k) => [key, row[k]])));
activities.forEach((one, k) => (one.pieces = data.pieces[k] ?? [[one.start_h, one.end_h]]));
activities.forEach((one, k) => (one.crewBreaks = data.crewBreaks[k] ?? []));
const colours = new Map(data.colours.products);
// A schedule may run past the end of the calendar.
const hasDates = data.keys.includes("end") && data.rows.every((row) => row[data.keys.indexOf("end")] !== null);
const isRun = (one) => one.activity === "run";
const isForCrew = (one) => one.reason === "for the crew";
const shownOfKind = (kind) => shown.filter((one) => one.activity === kind);
const lateOrders = new Set(activities.filter((one) => one.late_h > 0).map((one) => one.order));
const isLate = (one) => lateOrders.has(one.order);
const lastH = activities.reduce((last, one) => Math.max(last, one.end_h), 0);
const hasCampaigns = activities.some((one) => isRun(one) && (one.order ?? one.product) !== one.product);
let shown = activities;

activities.filter(isRun).forEach((one, k, runs) => {
  const continues = k > 0 && ["line", "stage", "product"].every((key) => one[key] === runs[k - 1][key]);
  one.campaign = continues ? runs[k - 1].campaign : k;
});

// Plotly reads a little HTML in its labels, so users' text is escaped for it.
const plain = (text) => String(text).replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
const formatter = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

function cellText(key, value) {
  if (value === null || (key === "late_h" && value === 0)) return "";
  if (["team", "lots", "day"].includes(key)) return String(value);
  if (typeof value === "number") return formatter.format(value);
  return ["start", "end", "due"].includes(key) ? value.slice(0, 16) : value;
}

function addRow(table, tag, texts, numbers) {
  const row = table.insertRow();
  texts.forEach((text, k) => {
    const cell = row.appendChild(document.createElement(tag));
    cell.textContent = text;
    if (numbers[k]) cell.className = "number";
  });
  return row;
}

// The timetable

const numberColumns = data.keys.map((_, k) => data.rows.some((row) => typeof row[k] === "number"));

function showMoreRows() {
  const table = byId("timetable");
  if (!table.rows.length) addRow(table, "th", data.titles, numberColumns);
  for (const one of shown.slice(table.rows.length - 1, table.rows.length - 1 + ROWS_A_PAGE)) {
    const row = addRow(table, "td", data.keys.map((key) => cellText(key, one[key])), numberColumns);
    row.className = !isRun(one) ? one.activity : isLate(one) ? "late" : "";
  }
  const left = shown.length - (table.rows.length - 1);
  byId("more").hidden = left === 0;
  byId("more").textContent = `Show more (${left.toLocaleString("en")} rows are left)`;
}

// The chart

function hoverText(one) {
  const isTold = (key) => cellText(key, one[key]) !== "" && !(hasDates && ["start_h", "end_h", "due_h"].includes(key));
  return data.keys
    .flatMap((key, k) => (isTold(key) ? [`${plain(data.titles[k])}: ${plain(cellText(key, one[key]))}`] : []))
    .join("<br>");
}

// A bar for each stretch between two pauses. The longest bears the name.
function piecesOf(items) {
  return items.flatMap((one) => {
    const hours = one.pieces.map(([start, end]) => end - start);
    const longest = hours.indexOf(Math.max(...hours));
    return one.pieces.map(([from, to], k) => ({ ...one, from, to, isNamed: k === longest }));
  });
}

// Dates are milliseconds here, counted as if the plant's clock were UTC.
const millisecondsOf = (date) => Date.parse(`${date.replace(" ", "T")}${date.length > 10 ? "Z" : ""}`);
const onAxis = (piece, hours) => (hasDates ? millisecondsOf(piece.start) + (hours - piece.start_h) * HOUR_MS : hours);
const asDate = (milliseconds) => new Date(milliseconds).toISOString().slice(0, -1).replace("T", " ");

function bars(items, laneOf, look) {
  return {
    type: "bar",
    orientation: "h",
    y: items.map(laneOf),
    base: items.map((one) => (hasDates ? asDate(onAxis(one, one.from)) : one.from)),
    x: items.map((one) => (one.to - one.from) * (hasDates ? HOUR_MS : 1)),
    hovertext: items.map(hoverText),
    hoverinfo: "text",
    ...look,
  };
}

// Runs of one product that follow each other on a stage, each group as one run without an order.
function campaignsOf(runs) {
  const campaigns = [];
  for (const one of hasCampaigns ? runs : []) {
    const last = campaigns.at(-1);
    if (last?.number === one.campaign) last.to = one.end_h;
    else campaigns.push({ ...one, number: one.campaign, order: null, from: one.start_h, to: one.end_h, isNamed: true });
  }
  return campaigns;
}

function rangeInView() {
  const range = byId("chart").layout?.xaxis?.range;
  return range?.map((value) => (hasDates ? millisecondsOf(value) : value)) ?? [0, lastH].map((hours) => onAxis(activities[0], hours));
}

// Of those that have room for it.
function campaignNames(campaigns) {
  const [low, high] = rangeInView();
  const pixels = (one) => ((onAxis(one, one.to) - onAxis(one, one.from)) / (high - low)) * byId("chart").clientWidth;
  const fits = (one) => pixels(one) >= LETTER_PX * (one.product.length + 1) && onAxis(one, one.to) >= low && onAxis(one, one.from) <= high;
  return campaigns.map((one) => (fits(one) ? plain(one.product) : ""));
}

function visibleNames(runs) {
  const [low, high] = rangeInView();
  const inView = runs.map((one) => one.isNamed && onAxis(one, one.to) >= low && onAxis(one, one.from) <= high);
  const areFew = inView.filter(Boolean).length <= MOST_NAMED_BARS;
  return runs.map((one, k) => (areFew && inView[k] ? plain(one.order ?? one.product) : ""));
}

function drawChart(lines) {
  const topLaneOf = (one) => Math.max(lines.indexOf(one.line), 0) * data.stages.length;
  const laneOf = (one) => topLaneOf(one) + Math.max(data.stages.indexOf(one.stage), 0);
  const labels = (lines.length ? lines : [null]).flatMap((line) =>
    data.stages.map((stage) => (data.lines.length < 2 ? stage : data.stages.length > 1 ? `${line}: ${stage}` : line)),
  );
  const crewLane = labels.length;
  for (let team = 1; team <= data.teams; team++) labels.push(data.teams > 1 ? `crew: team ${team}` : "crew");
  const jobs = piecesOf(shown.filter((one) => one.team));
  const crewPauses = data.teams ? data.crewPauses.map(([from, to]) => ({ ...activities[0], from, to })) : [];
  const breaks = shown.map((one) => ({ ...one, reason: "for the crew", pieces: one.crewBreaks }));
  const waits = piecesOf([...shownOfKind("waiting"), ...breaks]);
  const runs = piecesOf(shownOfKind("run"));
  const campaigns = campaignsOf(shownOfKind("run"));
  const atHour = (hours) => (hasDates ? asDate(onAxis(activities[0], hours)) : hours);
  const dated = shownOfKind("run").filter((one) => ((hasDates ? one.due : one.due_h) ?? null) !== null && Math.abs(one.due_h) <= 10 * lastH);
  const isCrowded = runs.length > 60 * labels.length;
  const traces = [
    bars(runs, laneOf, {
      width: 0.6,
      text: visibleNames(runs),
      textposition: "inside",
      insidetextanchor: "middle",
      textfont: { color: "black" },
      marker: {
        color: runs.map((one) => colours.get(one.product)),
        line: {
          color: runs.map((one) => (one.late_h > 0 ? data.colours.late : "white")),
          width: runs.map((one) => (one.late_h > 0 ? 2 : 0.5) / (isCrowded ? 2 : 1)),
        },
      },
    }),
    bars(piecesOf(shownOfKind("changeover").filter((one) => one.duration_h > 0)), laneOf, {
      width: 0.3,
      marker: { color: data.colours.changeover, line: { color: data.colours.changeover, width: isCrowded ? 0 : 0.5 } },
    }),
    {
      type: "scatter",
      mode: "markers",
      x: dated.map((one) => atHour(one.due_h)),
      y: dated.map((one) => laneOf(one) + 0.42),
      hovertext: dated.map(hoverText),
      hoverinfo: "text",
      marker: {
        symbol: "triangle-up",
        size: isCrowded ? 5 : 9,
        color: dated.map((one) => (isLate(one) ? data.colours.late : "#666666")),
      },
    },
    bars(waits, laneOf, {
      width: waits.map((one) => (isForCrew(one) ? 0.12 : 0.05)),
      marker: { color: waits.map((one) => data.colours[isForCrew(one) ? "crew" : "waiting"]) },
    }),
    bars(piecesOf(shownOfKind("pack change")), laneOf, {
      width: 0.6,
      marker: { color: data.colours["pack change"], line: { color: data.colours["pack change"], width: 1 } },
    }),
    bars(piecesOf(shownOfKind("top-up")), laneOf, {
      width: 0.6,
      marker: { color: "rgba(0, 0, 0, 0)", pattern: { shape: "/", fgcolor: data.colours["top-up"], size: 5, solidity: 0.2 } },
    }),
    bars(crewPauses, () => crewLane + (data.teams - 1) / 2, {
      width: data.teams - 0.3,
      hoverinfo: "skip",
      marker: { color: data.colours.pause, line: { width: 0 } },
    }),
    bars(jobs, (one) => crewLane + one.team - 1, { width: 0.6, marker: { color: jobs.map((one) => data.colours[one.activity]) } }),
    bars(piecesOf(shownOfKind("pause")), (one) => topLaneOf(one) + (data.stages.length - 1) / 2, {
      width: data.stages.length - 0.3,
      marker: { color: data.colours.pause, line: { width: 0 } },
    }),
    bars(campaigns, (one) => laneOf(one) - 0.4, {
      width: 0.2,
      text: campaignNames(campaigns),
      textposition: "inside",
      insidetextanchor: "start",
      textangle: 0,
      constraintext: "none",
      textfont: { color: "black", weight: "bold", size: 10 },
      hovertext: campaigns.map((one) => plain(one.product)),
      marker: { color: "rgba(0, 0, 0, 0)", line: { width: 0 } },
    }),
  ];
  const layout = {
    barmode: "overlay",
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { align: "left", bgcolor: "white", font: { color: "black" } },
    uniformtext: { mode: "hide", minsize: 9 },
    uirevision: "keep the zoom",
    height: 90 + labels.length * Math.min(Math.max(400 / labels.length, 34), 110),
    margin: { t: 30, r: 10, b: 50 },
    xaxis: {
      type: hasDates ? "date" : "linear",
      range: [0, 1.005 * lastH || 1].map(atHour), // a far due date must not squeeze the runs
      showgrid: true,
      title: { text: hasDates ? "" : "time (h)" },
    },
    yaxis: {
      tickvals: labels.map((_, k) => k),
      ticktext: labels.map((label) => `${plain(label)} `),
      range: [labels.length - 0.4, -0.55],
      fixedrange: true,
      showgrid: false,
      zeroline: false,
      automargin: true,
    },
  };
  const unwanted = ["select2d", "lasso2d", "autoScale2d", "sendChartToCloud"];
  const config = { responsive: true, displaylogo: false, doubleClick: "reset", modeBarButtonsToRemove: unwanted };
  return Plotly.react("chart", traces, layout, config);
}

function nameBarsInView() {
  const traces = byId("chart").data;
  const named = [[0, visibleNames(piecesOf(shownOfKind("run")))], [traces.length - 1, campaignNames(campaignsOf(shownOfKind("run")))]];
  for (const [trace, names] of named) {
    if (names.some((name, k) => name !== traces[trace].text[k])) Plotly.restyle("chart", { text: [names] }, [trace]);
  }
}

// The filters

// The orders whose name or further columns hold the text.
function ordersFound(text) {
  const keys = ["order", ...data.keys.filter((key) => key.startsWith("+"))];
  const holdsText = (one) => keys.some((key) => one[key]?.toLowerCase().includes(text));
  return new Set(activities.filter((one) => isRun(one) && holdsText(one)).map((one) => one.order));
}

function applyFilters() {
  const sought = byId("find").value.trim().toLowerCase();
  const found = sought ? ordersFound(sought) : null;
  const [product, line] = ["product", "line"].map((id) => byId(id).selectedIndex - 1);
  const lateness = byId("lateness").value;
  shown = activities.filter(
    (one) =>
      (line < 0 || one.line === data.lines[line]) &&
      (!found || found.has(one.order)) &&
      (one.activity === "pause" ||
        ((product < 0 || (one.next_product ?? one.product) === data.colours.products[product][0]) &&
          (!lateness || isLate(one) === (lateness === "late")))),
  );
  const [some, all] = [shown, activities].map((list) => list.filter(isRun).length.toLocaleString("en"));
  byId("count").textContent = `${some} of ${all} runs`;
  byId("timetable").replaceChildren();
  showMoreRows();
  return drawChart(line < 0 ? data.lines : [data.lines[line]]);
}

document.title = byId("headline").textContent = data.headline;
byId("status").textContent = `The schedule is ${data.status}. ${data.outlook}`.trim();
for (const id of ["doubts", "changes", "warnings", "losses"]) {
  byId(id).hidden = !data[id].length;
  for (const text of data[id]) byId(id).querySelector("ul").appendChild(document.createElement("li")).textContent = text;
}
byId("find").parentNode.hidden = !data.lines.length;
data.costs.forEach((row, k) => {
  addRow(byId("costs"), k ? "td" : "th", row.map((value) => cellText("", value)), row.map((_, column) => column > 0));
});
byId("comparison").textContent = data.comparison;
for (const id of ["rejected", "whole", "crew"]) {
  const [titles, ...rows] = data[id];
  byId(id).hidden = !rows.length;
  const numbers = titles?.map((_, k) => rows.some((row) => typeof row[k] === "number"));
  const keyOf = (k) => titles[k].toLowerCase();
  data[id].forEach((row, k) => {
    addRow(byId(id).querySelector("table"), k ? "td" : "th", k ? row.map((value, c) => cellText(keyOf(c), value)) : row, numbers);
  });
}
byId("pack-hint").hidden = !activities.some((one) => isForCrew(one) || ["pack change", "top-up"].includes(one.activity));
byId("idle-hint").hidden = !activities.some((one) => ["pause", "waiting"].includes(one.activity));
for (const [name] of data.colours.products) byId("product").add(new Option(name));
for (const name of data.lines) byId("line").add(new Option(name));
byId("line").parentNode.hidden = data.lines.length < 2;
byId("lateness").parentNode.hidden = byId("date-hint").hidden = !activities.some((one) => (one.due_h ?? null) !== null);
byId("filters").addEventListener("input", applyFilters);
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", showMoreRows);
applyFilters().then((chart) => {
  chart.on("plotly_relayout", nameBarsInView);
  document.body.dataset.ready = "yes";
});
