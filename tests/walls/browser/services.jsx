// What Grafana's application sets up for its packages: data sources, registries and the theme.

import * as data from "@grafana/data";
import { PrometheusDatasource } from "@grafana/prometheus";
import * as runtime from "@grafana/runtime";
import { sceneGraph } from "@grafana/scenes";
import { catchError, map, mergeMap, of, startWith } from "rxjs";
import { fromFetch } from "rxjs/fetch";

export const theme = data.createTheme({ colors: { mode: "dark" } });

function send({ url, method, data: body }) {
  const form = !url.startsWith("/api/ds/query");
  const encoded = body && (form ? new URLSearchParams(body) : JSON.stringify(body));
  return fromFetch(url, { method, body: method === "GET" ? undefined : encoded }).pipe(
    mergeMap(async (response) => {
      const answer = { status: response.status, data: await response.json() };
      if (!response.ok) throw answer;
      return answer;
    }),
  );
}

class InfluxDatasource extends runtime.DataSourceWithBackend {
  applyTemplateVariables(target, scopedVars) {
    return { ...target, query: runtime.getTemplateSrv().replace(target.query, scopedVars) };
  }
}

function runRequest(source, request, query = source.query.bind(source)) {
  const result = (state, series, error) => ({
    state,
    series,
    error,
    errors: error && [error],
    request,
    timeRange: request.range,
  });
  return query(request).pipe(
    map((it) => result(it.error ? "Error" : "Done", it.data, it.error)),
    catchError((error) => of(result("Error", [], runtime.toDataQueryError(error)))),
    startWith(result("Loading", [])),
  );
}

const PROCESSORS = {
  displayName: data.displayNameOverrideProcessor,
  unit: data.stringOverrideProcessor,
  min: data.numberOverrideProcessor,
  max: data.numberOverrideProcessor,
  decimals: data.numberOverrideProcessor,
  noValue: data.stringOverrideProcessor,
  color: data.identityOverrideProcessor,
  links: data.dataLinksOverrideProcessor,
  mappings: data.valueMappingsOverrideProcessor,
  thresholds: data.thresholdsOverrideProcessor,
};

export function property(path, process = data.identityOverrideProcessor) {
  return { id: path, path, name: path, process, shouldApply: () => true };
}

/** `scene` gives the dashboard, in which variables are looked up. */
export function startServices(sourceSettings, scene) {
  runtime.config.theme2 = theme;
  runtime.setAppEvents(new data.EventBusSrv());
  runtime.setBackendSrv({ fetch: send });
  runtime.setRunRequest(runRequest);
  runtime.setTemplateSrv({
    replace: (text, scoped, format) => sceneGraph.interpolate(scene(), text, scoped, format),
    containsTemplate: (text) => text.includes("$"),
    getVariables: () => [],
    getAdhocFilters: () => [],
  });
  const kinds = { prometheus: PrometheusDatasource, influxdb: InfluxDatasource };
  const settingsOf = (ref) => sourceSettings.find((it) => it.uid === (ref.uid ?? ref));
  const sources = new Map(sourceSettings.map((it) => [it, new kinds[it.type](it)]));
  runtime.setDataSourceSrv({
    get: async (ref) => sources.get(settingsOf(ref)),
    getInstanceSettings: settingsOf,
  });
  data.locationUtil.initialize({
    config: runtime.config,
    getTimeRangeForUrl: () => ({}),
    getVariablesUrlParams: () => ({}),
  });
  data.standardFieldConfigEditorRegistry.setInit(() =>
    Object.entries(PROCESSORS).map(([path, process]) => property(path, process)),
  );
  data.standardTransformersRegistry.setInit(() =>
    [...new Set(Object.values(data.standardTransformers))].map((transformation) => ({
      id: transformation.id,
      name: transformation.name,
      transformation,
    })),
  );
}
