#pragma once

#include <cstdint>
#include <optional>

namespace sutgsf {

enum class Method : std::uint8_t {
  /// Exact on linear Gaussian problems, and the one to use.
  square_root,
  /// The filter as Luo, Moroz and Hoteit print it, on dense covariances. For reproducing the paper.
  published,
};

/// Where the model is run.
enum class Points : std::uint8_t {
  /// The paper's 2 rank + 1 points: the centre, and a pair along each direction. They measure the model's curvature.
  symmetric,
  /// rank + 1 points, the fewest that carry a covariance. With one component they are the members of the ensemble
  /// transform filter with the symmetric root.
  simplex,
};

/// How the mixture is made small again after an update.
enum class Reduction : std::uint8_t {
  /// Into one Gaussian, as in the paper. Separate modes are lost.
  moments,
  /// Into at most `components` Gaussians by Runnalls's merging, after splitting those that are too wide for
  /// the model. It costs several times as much, and suits a few states with more than one mode.
  modes,
};

/// Where the rows of the state lie, and how the mixture's root is truncated.
enum class TruncationSolver : std::uint8_t {
  /// Every rank holds whole states, and rank 0 truncates exactly.
  root,
  /// An exact truncation by ScaLAPACK, in bands where `automatic` has them. It agrees with `root` to rounding, and is
  /// the only one whose last bits depend on the number of ranks.
  scalapack,
  /// Each rank holds a band of the rows. Many components are truncated by iteration, at a cost linear in their number.
  bands,
  /// Bands from 2000 states on and for a model that uses MPI, where the method allows them.
  automatic,
};

/// The `[filter]` table of a case file. The paper's symbols stand in brackets.
struct Options {
  Method method = Method::square_root;

  /// [m] Gaussians that the estimate is split into. Each has its own sigma points and can have an MPI
  /// rank of its own. More of them pay where the model is far from linear between observations.
  std::int64_t components = 1;
  /// [d] The share of its length that a split direction keeps inside each component. At 1 the components
  /// coincide; towards 0 they become points.
  double complement = 0.8;
  /// [eta] The centre component's weight against 1/2 for each other one. An even count has no centre.
  double eta = 0.5;

  /// [l_l, l_u] Bounds on the number of directions kept; the number of states where absent. Fewer directions
  /// are cheaper, but an error outside them is never corrected.
  std::optional<std::int64_t> min_rank = {};
  std::optional<std::int64_t> max_rank = {};
  /// [Gamma] Between the bounds, keep the directions whose variance exceeds the total divided by this.
  double threshold = 1000;

  /// [alpha, beta, lambda] The scaled unscented transform.
  double alpha = 1;
  double beta = 2;
  double lambda = 0;
  /// In place of alpha sqrt(rank + lambda): the sigma points' distance in standard deviations. Far points
  /// make the filter more cautious about the model's curvature, and may blow the model up.
  std::optional<double> spread = {};

  /// [delta] The covariance grows by (1 + delta)^2 after each analysis. Too little loses the truth; too much
  /// follows the noise.
  double inflation = 0;
  /// Learns delta from the innovations, starting at `inflation`. A state gets it as far as observations reach it.
  bool adaptive_inflation = false;
  /// [l_c] The paper's row-distance taper, for the published method.
  std::optional<double> taper_length = {};

  /// Fits of the model in each cycle, each around the start state as smoothed by the new observation.
  std::int64_t passes = 1;
  /// The passes stop once one moves the start state by less than this many of its standard deviations.
  double pass_tolerance = 0.01;
  /// Turns the root by a seeded rotation before each pass, so that no sigma point lies along one long axis.
  bool rotate = false;
  /// Narrows sigma points that blow the model up, drops failed components, and widens the estimate when the
  /// observations show that the truth is lost. Linear problems and the published method are left alone.
  bool recovery = true;

  /// The half-width of a local analysis, in the problem's coordinates. Observations beyond twice of it do not
  /// reach a state. It lets a rank far below the number of states track them all.
  std::optional<double> localization = {};
  /// Up to so many consecutive states that lie close together share one local analysis. Three take less than half
  /// the time, and lose little where the half-width is several times that. Odd numbers are centred best.
  std::int64_t local_block = 1;

  Reduction reduction = Reduction::moments;
  /// Fills in Estimate::mixture.
  bool report_mixture = false;

  /// Keeps what is needed to smooth over so many later observation times, or over `whole_series`. Memory grows
  /// with it. It needs the square-root method and the reduction to moments.
  std::optional<std::int64_t> smoother_lag = {};
  static constexpr std::int64_t whole_series = INT64_MAX;

  TruncationSolver solver = TruncationSolver::automatic;
  /// In each rank, for the model and the local analyses; they change no result. Above one, copies of the model's
  /// function run at the same time. Zero follows OMP_NUM_THREADS.
  int threads = 1;

  std::int64_t seed = 1;

  Points points = Points::symmetric;
  /// Fills in Estimate::observation_mean and observation_std.
  bool report_observations = false;
  /// The half-width of a second taper, over Coordinates::levels.
  std::optional<double> vertical_localization = {};
  /// Inflates each state by what the last analysis did around it, so that there is no delta to choose.
  bool automatic_inflation = false;
  /// The model runs that a cycle may use on average. The filter then chooses, as it runs, each of the points, the
  /// rank, the passes, the components and the inflation that is left at its default.
  std::optional<std::int64_t> model_runs = {};
  /// In a local analysis, the mean's update takes this share of each variance with the correlations of earlier cycles.
  /// They cost no runs, and help where a domain has far more structure than the rank can hold.
  double earlier_share = 0;
  /// Those correlations begin as the prior's, and forget over so many analyses. At infinity they stay the prior's.
  double earlier_cycles = 50;
};

}  // namespace sutgsf
