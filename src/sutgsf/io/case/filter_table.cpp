#include "sutgsf/filter/points/sigma_rule.hpp"
#include "sutgsf/io/case/case_tables.hpp"

namespace sutgsf {
namespace {

/// A budget's open keys stay out of the case that a run writes, which must leave them open too.
template <class Value>
Value plannable(const Section& filter, const std::string& key, Value usual) {
  return filter.has("model_runs") ? filter.find<Value>(key).value_or(usual) : filter.get_or(key, usual);
}

OpenSettings open_settings(const Section& filter) {
  const bool budgeted = filter.has("model_runs");
  return {.points = !filter.has("points"),
          .rank = !filter.has("rank") && !filter.has("min_rank") && !filter.has("max_rank"),
          .passes = !filter.has("passes"),
          .pass_tolerance = !filter.has("pass_tolerance"),
          .components = !filter.has("components"),
          .inflation = !filter.has("inflation"),
          .rotate = !filter.has("rotate"),
          // Without a budget the written case has every default, and must repeat the run.
          .beta = !filter.has("beta") || (!budgeted && filter.get<double>("beta") == Options{}.beta),
          .earlier = !filter.has("earlier")};
}

void read_ranks(const Section& filter, Options& options) {
  filter.one_of({"rank", "min_rank"});
  filter.one_of({"rank", "max_rank"});
  options.min_rank = filter.find<std::int64_t>(filter.has("rank") ? "rank" : "min_rank");
  options.max_rank = filter.find<std::int64_t>(filter.has("rank") ? "rank" : "max_rank");
  options.threshold = filter.get_or("threshold", options.threshold);
}

void read_transform(const Section& filter, Options& options) {
  Names rules;
  for (const SigmaRuleKind& kind : sigma_rule_kinds()) rules.emplace_back(kind.name);
  if (filter.has("points") || !options.model_runs)
    options.points =
        sigma_rule_kinds()[std::ranges::find(rules, filter.choice("points", rules)) - rules.begin()].points;
  options.alpha = filter.get_or("alpha", options.alpha);
  options.beta = plannable(filter, "beta", options.beta);
  if (filter.one_of({"lambda", "spread"}) == "spread") {
    options.spread = filter.get<double>("spread");
  } else {
    options.lambda = filter.get_or("lambda", options.lambda);
  }
}

/// The members are simplex points, whatever `run` would draw.
void fit_to_members(const Section& filter, Index members, Options& options) {
  if (options.method == Method::published || options.reduction == Reduction::modes)
    throw filter.error(options.method == Method::published ? "method" : "reduction",
                       "analyze has the square-root method alone, with reduction = \"moments\"");
  if (options.adaptive_inflation || options.automatic_inflation)
    throw filter.error("inflation", "is learned over many cycles, and analyze makes one; give a number");
  if (std::exchange(options.model_runs, {}))
    filter.warn("model_runs", "has no effect on analyze, which runs no model and chooses no inflation");
  require(options.components >= 1 && members % options.components == 0 && members >= 2 * options.components,
          "filter.components", options.components,
          fmt::format("such that each has an equal share of the {} members, and at least 2", members));
  const Options usual;
  for (const auto& [key, given] : {std::pair("alpha", options.alpha != usual.alpha),
                                   {"beta", options.beta != usual.beta},
                                   {"lambda", options.lambda != usual.lambda},
                                   {"spread", options.spread.has_value()},
                                   {"rotate", options.rotate},
                                   {"pass_tolerance", options.pass_tolerance != usual.pass_tolerance}}) {
    if (given) filter.warn(key, "has no effect on analyze, whose members are its sigma points");
  }
  for (const auto& [key, given] :
       {std::pair("complement", options.complement != usual.complement), {"eta", options.eta != usual.eta}}) {
    if (given && options.components == 1) filter.warn(key, "has no effect, since there is one component");
  }
  if (filter.has("min_rank") && options.min_rank != options.max_rank)
    filter.warn("min_rank", "has no effect on analyze, whose rank is fixed");
  const Index most = members / options.components - 1;
  options.min_rank = options.max_rank = std::min(options.max_rank.value_or(most), most);
  options.points = Points::simplex;
  if (std::exchange(options.earlier_share, 0) > 0)
    filter.warn("earlier", "has no effect on analyze, which knows one cycle");
  options.smoother_lag.reset();
  options.report_mixture = false;
}

}  // namespace

Settings read_settings(const Section& root, const Draft& read) {
  const Index states = read.system.states;
  Options options;
  options.seed = root.get_or("seed", options.seed);
  const Section filter = root.table_or_empty("filter");
  filter.allow({"method",    "components",     "complement", "eta",      "rank",         "min_rank",  "max_rank",
                "threshold", "alpha",          "beta",       "lambda",   "spread",       "inflation", "taper_length",
                "passes",    "pass_tolerance", "rotate",     "recovery", "localization", "reduction", "points",
                "window",    "model_runs",     "earlier"});
  options.model_runs = filter.find<std::int64_t>("model_runs");
  const OpenSettings open = open_settings(filter);
  if (filter.choice("method", {"square-root", "published"}) == "published") options.method = Method::published;
  options.components = plannable(filter, "components", options.components);
  options.complement = filter.get_or("complement", options.complement);
  options.eta = filter.get_or("eta", options.eta);
  read_ranks(filter, options);
  read_transform(filter, options);
  if (filter.is_text("inflation")) {
    (filter.choice("inflation", {"auto", "adaptive"}) == "auto" ? options.automatic_inflation
                                                                : options.adaptive_inflation) = true;
  } else {
    options.inflation = plannable(filter, "inflation", options.inflation);
  }
  options.taper_length = filter.find<double>("taper_length");
  options.passes = plannable(filter, "passes", options.passes);
  options.pass_tolerance = plannable(filter, "pass_tolerance", options.pass_tolerance);
  options.rotate = plannable(filter, "rotate", options.rotate);
  options.recovery = filter.get_or("recovery", options.recovery);

  if (filter.choice("reduction", {"moments", "modes"}) == "modes") options.reduction = Reduction::modes;
  if (filter.has("localization")) {
    filter.table("localization").allow({"half_width", "vertical_half_width", "block"});
    options.vertical_localization = filter.table("localization").find<double>("vertical_half_width");
    options.local_block = filter.table("localization").get_or("block", options.local_block);
    options.localization = filter.table("localization").get<double>("half_width");
  }

  if (filter.has("earlier")) {
    const Section earlier = filter.table("earlier");
    earlier.allow({"share", "cycles"});
    options.earlier_share = earlier.get<double>("share");
    const bool is_static = earlier.is_text("cycles") && earlier.choice("cycles", {"static"}) == "static";
    options.earlier_cycles =
        is_static ? std::numeric_limits<double>::infinity() : earlier.get_or("cycles", options.earlier_cycles);
  }
  if (root.has("smoother")) {
    const Section smoother = root.table("smoother");
    smoother.allow({"lag"});
    const bool whole = (smoother.is_text("lag") || !smoother.has("lag")) && smoother.choice("lag", {"all"}) == "all";
    options.smoother_lag = whole ? Options::whole_series : smoother.get<std::int64_t>("lag");
  }

  const Section output = root.table_or_empty("output");
  output.allow({"mixture", "estimates"});
  options.report_mixture = output.get_or("mixture", options.report_mixture);

  const Section parallel = root.table_or_empty("parallel");
  parallel.allow({"solver"});
  const Names solvers{"auto", "root", "bands", "scalapack"};
  options.solver = std::array{
      TruncationSolver::automatic, TruncationSolver::root, TruncationSolver::bands,
      TruncationSolver::scalapack}[std::ranges::find(solvers, parallel.choice("solver", solvers)) - solvers.begin()];
  options.threads = 0;

  if (read.offline) fit_to_members(filter, read.members.size(), options);
  if (read.members.size() > 0 && !options.max_rank && !options.model_runs)
    options.max_rank =
        options.points == Points::simplex ? read.members.size() - 1 : std::min(read.members.size() - 1, states);
  const Settings settings(options, states, open);
  if (!filter.has("rank") && !read.offline && !options.model_runs) {
    filter.get_or<std::int64_t>("min_rank", settings.rank_rule.min_rank);
    filter.get_or<std::int64_t>("max_rank", settings.rank_rule.max_rank);
  }
  return settings;
}

}  // namespace sutgsf
