// Draws the dashboard that the address names, as Grafana does in kiosk mode.

import "@fontsource/inter/latin-400.css";
import "@fontsource/inter/latin-500.css";
import "uplot/dist/uPlot.min.css";
import { ThemeContext } from "@grafana/data";
import * as runtime from "@grafana/runtime";
import * as scenes from "@grafana/scenes";
import { GlobalStyles } from "@grafana/ui";
import { createRoot } from "react-dom/client";
import { Router } from "react-router-dom";
import { plugins } from "./panels.jsx";
import { startServices, theme } from "./services.jsx";

function variable({ current, multi, ...saved }) {
  const { name, label, datasource, query, regex, refresh, sort, includeAll, allValue } = saved;
  return new scenes.QueryVariable({
    ...{ name, label, datasource, query, regex, refresh, sort, includeAll, allValue },
    isMulti: multi,
    defaultToAll: Boolean(includeAll),
    value: current?.value ?? "",
    text: current?.text ?? "",
  });
}

function cell({ id, gridPos, datasource, targets, interval, maxDataPoints, ...panel }) {
  const asking = { datasource, queries: targets, minInterval: interval, maxDataPoints };
  const body = new scenes.VizPanel({
    key: `panel-${id}`,
    pluginId: panel.type,
    title: panel.title,
    hoverHeader: !panel.title,
    displayMode: panel.transparent ? "transparent" : "default",
    options: panel.options,
    fieldConfig: panel.fieldConfig,
    $data: new scenes.SceneDataTransformer({
      $data: new scenes.SceneQueryRunner({ ...asking, maxDataPointsFromWidth: true }),
      transformations: panel.transformations ?? [],
    }),
  });
  const { x, y, w: width, h: height } = gridPos;
  return new scenes.SceneGridItem({ x, y, width, height, body });
}

const read = async (url) => (await fetch(url)).json();
const saved = await read(`/dashboards/${location.pathname.replace("/d/siren-", "")}.json`);
await Promise.all([400, 500].map((weight) => document.fonts.load(`${weight} 14px Inter`)));

startServices(await read("/api/datasources"), () => scene);
runtime.setPluginImportUtils({
  getPanelPluginFromCache: (id) => plugins.find((it) => it.meta.id === id),
});
const scene = new scenes.EmbeddedScene({
  $timeRange: new scenes.SceneTimeRange({ ...saved.time, timeZone: saved.timezone }),
  $variables: new scenes.SceneVariableSet({ variables: saved.templating.list.map(variable) }),
  controls: [
    new scenes.VariableValueSelectors({}),
    new scenes.SceneControlsSpacer(),
    new scenes.SceneTimePicker({}),
    new scenes.SceneRefreshPicker({
      refresh: saved.refresh,
      intervals: saved.timepicker?.refresh_intervals,
    }),
  ],
  body: new scenes.SceneGridLayout({ children: saved.panels.map(cell) }),
});
window.scene = scene;
window.panelStates = () =>
  scene.state.body.state.children.map(({ state: { body } }) => body.state.$data.state.data?.state);

const history = runtime.locationService.getHistory();
createRoot(document.querySelector("main")).render(
  <ThemeContext.Provider value={theme}>
    <GlobalStyles />
    <runtime.LocationServiceProvider service={runtime.locationService}>
      <Router location={history.location} navigator={history}>
        <scenes.UrlSyncContextProvider scene={scene}>
          <scene.Component model={scene} />
        </scenes.UrlSyncContextProvider>
      </Router>
    </runtime.LocationServiceProvider>
  </ThemeContext.Provider>,
);
