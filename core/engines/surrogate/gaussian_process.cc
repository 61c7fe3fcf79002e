#include "core/engines/surrogate/gaussian_process.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <Eigen/Cholesky>
#include <Eigen/Core>

namespace paretod::surrogate {
namespace {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;  // a column for each point
using Vector = Eigen::VectorXd;

constexpr double kLeastNoise = -19;
// Give each trend a variance near 1 on the unit cube, for each feature.
constexpr double kLinearScale = 12;
constexpr double kQuadraticScale = 80;

Eigen::Map<const Matrix> AsMatrix(std::span<const double> values, size_t rows) {
  return {values.data(), static_cast<Index>(rows), static_cast<Index>(values.size() / rows)};
}

Eigen::Map<const Vector> AsVector(std::span<const double> values) {
  return {values.data(), static_cast<Index>(values.size())};
}

std::vector<double> Flat(const Matrix& matrix) {
  return {matrix.data(), matrix.data() + matrix.size()};
}

Matrix Product(const Matrix& a, const Matrix& b) { return a * b; }

double UsualRelevance(size_t width) { return std::log(1.5 / static_cast<double>(width)); }

// Turns inner products into 1 / (1 + squared distance), whose square is the kernel.
void ToCloseness(Matrix& products, const Vector& row_norms, const Vector& column_norms) {
  for (Index j = 0; j < products.cols(); ++j) {
    products.col(j) =
        (row_norms.array() + (1 + column_norms[j]) - 2 * products.col(j).array()).inverse();
  }
}

// Block by block, skipping the zeros of the identity: a third of the work of a plain solve.
Matrix Inverse(const Eigen::LLT<Matrix>& factor) {
  constexpr Index kBlock = 32;
  const Index size = factor.rows();
  Matrix inverse(size, size);
  for (Index first = 0; first < size; first += kBlock) {
    const Index rest = size - first;
    const auto lower = factor.matrixLLT().bottomRightCorner(rest, rest);
    Matrix block = Matrix::Identity(rest, std::min(kBlock, rest));
    lower.triangularView<Eigen::Lower>().solveInPlace(block);
    lower.transpose().triangularView<Eigen::Upper>().solveInPlace(block);
    inverse.block(first, first, rest, block.cols()) = block;
    inverse.block(first, first, block.cols(), rest) = block.transpose();
  }
  return inverse;
}

}  // namespace

// The work space of one call of Fit.
class GaussianProcess::Fitting {
 public:
  Fitting(GaussianProcess& process, std::span<const double> features)
      : process_(process), centred_(AsMatrix(features, process.width_)) {
    const Vector centre = centred_.rowwise().mean();
    process_.centre_ = Flat(centre);
    centred_.colwise() -= centre;
    squares_ = centred_.array().square();
    linear_kernel_ = Product(centred_.transpose(), centred_);
    quadratic_kernel_ = Product(squares_.transpose(), squares_);
  }

  // Factors the kernel matrix, raising the noise until rounding lets it.
  void Factor() {
    const auto width = static_cast<double>(process_.width_);
    linear_ = std::exp(process_.linear_.value) * kLinearScale / width;
    quadratic_ = std::exp(process_.quadratic_.value) * kQuadraticScale / width;
    stretch_.resize(centred_.rows());
    for (Index i = 0; i < stretch_.size(); ++i) stretch_[i] = std::sqrt(process_.Relevance(i));
    stretched_ = stretch_.asDiagonal() * centred_;
    norms_ = stretched_.colwise().squaredNorm();
    closeness_ = Product(stretched_.transpose(), stretched_);
    ToCloseness(closeness_, norms_, norms_);

    Matrix kernel = closeness_.array().square() + linear_ * linear_kernel_.array() +
                    quadratic_ * quadratic_kernel_.array() + 1;
    for (;; process_.noise_.value += 2) {
      kernel.diagonal().array() += std::exp(process_.noise_.value);
      if (factor_.compute(kernel).info() == Eigen::Success) return;
    }
  }

  // Chooses the likeliest warp and solves for the weights.
  void Solve(const std::vector<double>& values, const std::vector<Warp>& warps) {
    const auto count = static_cast<Index>(values.size());
    Matrix warped(count, static_cast<Index>(warps.size()));
    for (Index w = 0; w < warped.cols(); ++w) {
      for (Index i = 0; i < count; ++i) warped(i, w) = warps[w].Apply(values[i]);
    }
    const Vector means = warped.colwise().mean();
    warped.rowwise() -= means.transpose();
    Matrix weights = warped;
    factor_.solveInPlace(weights);

    Index best = 0;
    double best_likelihood = -std::numeric_limits<double>::infinity();
    for (Index w = 0; w < warped.cols(); ++w) {
      // The logarithm of a warp's slope is minus `side` times the warped value.
      const double likelihood =
          -std::log(warped.col(w).dot(weights.col(w))) / 2 - warps[w].side * means[w];
      if (likelihood > best_likelihood) {
        best = w;
        best_likelihood = likelihood;
      }
    }
    weights_ = weights.col(best);
    variance_ = warped.col(best).dot(weights_) / static_cast<double>(count);
    Keep(warps[best], means[best], warped.col(best));
  }

  // One step up the marginal likelihood, under priors that hold the length scales together.
  void Climb() {
    if (!(variance_ > std::numeric_limits<double>::min())) return;
    Matrix pull = Product(weights_ / variance_, weights_.transpose()) - Inverse(factor_);
    const auto climb_trend = [&](Hyperparameter& trend, double factor, const Matrix& kernel) {
      trend.Climb(factor * pull.cwiseProduct(kernel).sum() / 2 - (trend.value + 2) / 25, -12, 8);
    };
    climb_trend(process_.linear_, linear_, linear_kernel_);
    climb_trend(process_.quadratic_, quadratic_, quadratic_kernel_);
    process_.noise_.Climb(std::exp(process_.noise_.value) * pull.trace() / 2, kLeastNoise, 4);

    pull.array() *= closeness_.array().cube();
    const Matrix pulled = Product(stretched_, pull);
    const Vector totals = pull.colwise().sum();
    const Vector slopes =
        2 * stretched_.cwiseProduct(pulled - stretched_ * totals.asDiagonal()).rowwise().sum();
    const double usual = UsualRelevance(process_.width_);
    double mean = 0;
    for (const Hyperparameter& each : process_.relevances_) mean += each.value;
    mean = (mean + 2 * usual) / static_cast<double>(process_.width_ + 2);
    for (Index i = 0; i < slopes.size(); ++i) {
      Hyperparameter& relevance = process_.relevances_[i];
      relevance.Climb(slopes[i] - (relevance.value - mean) / 4, usual - 9, 7);
    }
  }

 private:
  void Keep(const Warp& warp, double mean, const Vector& deviations) {
    const double range = deviations.maxCoeff() - deviations.minCoeff();
    process_.warp_ = warp;
    process_.offset_ = mean + weights_.sum();
    process_.lowest_ = mean + deviations.minCoeff() - 2 * range;
    process_.highest_ = mean + deviations.maxCoeff() + 2 * range;
    process_.stretch_ = Flat(stretch_);
    process_.stretched_ = Flat(stretched_.transpose());
    process_.squared_norms_ = Flat(norms_);
    process_.weights_ = Flat(weights_);
    process_.slopes_ = Flat(linear_ * Product(centred_, weights_));
    process_.curvatures_ = Flat(quadratic_ * Product(squares_, weights_));
  }

  GaussianProcess& process_;
  Matrix centred_;
  Matrix squares_;
  Matrix linear_kernel_;
  Matrix quadratic_kernel_;

  double linear_ = 0;
  double quadratic_ = 0;
  Vector stretch_;
  Matrix stretched_;
  Vector norms_;
  Matrix closeness_;
  Eigen::LLT<Matrix> factor_;

  Vector weights_;
  double variance_ = 0;  // of the signal, at its likeliest
};

void GaussianProcess::Hyperparameter::Climb(double slope, double lowest, double highest) {
  const double size = std::abs(step) * (slope * step > 0 ? 1.3 : 0.5);
  step = std::copysign(std::clamp(size, 0.05, 0.8), slope);
  value = std::clamp(value + step, lowest, highest);
}

GaussianProcess::GaussianProcess(size_t width)
    : width_(width), relevances_(width, {.value = UsualRelevance(width)}) {}

void GaussianProcess::Fit(std::span<const double> features, std::vector<double> values, int steps) {
  TameOutliers(values);
  const std::vector<Warp> warps = CandidateWarps(values);
  Fitting fitting(*this, features);
  // The last step serves the next fit, which saves factoring once more.
  for (int step = 0; step < std::max(steps, 1); ++step) {
    fitting.Factor();
    fitting.Solve(values, warps);
    if (step < steps) fitting.Climb();
  }
}

std::vector<double> GaussianProcess::Predict(std::span<const double> features) const {
  const Matrix centred = AsMatrix(features, width_).colwise() - AsVector(centre_);
  const Matrix stretched = AsVector(stretch_).asDiagonal() * centred;
  Matrix closeness = AsMatrix(stretched_, weights_.size()) * stretched;
  ToCloseness(closeness, AsVector(squared_norms_), stretched.colwise().squaredNorm());

  std::vector<double> values(centred.cols());
  for (Index j = 0; j < centred.cols(); ++j) {
    const double warped = offset_ + closeness.col(j).cwiseAbs2().dot(AsVector(weights_)) +
                          centred.col(j).dot(AsVector(slopes_)) +
                          centred.col(j).cwiseAbs2().dot(AsVector(curvatures_));
    values[j] = warp_.Invert(std::clamp(warped, lowest_, highest_));
  }
  return values;
}

std::vector<double> GaussianProcess::Gradient(std::span<const double> features) const {
  const Vector centred = AsVector(features) - AsVector(centre_);
  const Vector stretched = centred.cwiseProduct(AsVector(stretch_));
  const Matrix offsets = AsMatrix(stretched_, weights_.size()).rowwise() - stretched.transpose();
  const Vector pulls =
      AsVector(weights_).array() / (1 + offsets.rowwise().squaredNorm().array()).cube();
  const Vector gradient = 4 * (offsets.transpose() * pulls).cwiseProduct(AsVector(stretch_)) +
                          AsVector(slopes_) + 2 * centred.cwiseProduct(AsVector(curvatures_));
  return Flat(gradient / warp_.Slope(Predict(features).front()));
}

double GaussianProcess::Relevance(size_t feature) const {
  return std::exp(relevances_[feature].value);
}

void GaussianProcess::Persist(StateStream& stream) {
  stream(relevances_, linear_, quadratic_, noise_, warp_, offset_, lowest_, highest_, centre_,
         stretch_, stretched_, squared_norms_, weights_, slopes_, curvatures_);
  stream.Require(relevances_.size() == width_ && stretched_.size() == width_ * weights_.size());
}

}  // namespace paretod::surrogate
