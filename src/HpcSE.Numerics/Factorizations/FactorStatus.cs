namespace HpcSE.Numerics;

/// <summary>How a factorization ended. The same rules decide it on every back end.</summary>
public enum FactorStatus
{
    /// <summary>The factor is ready for use.</summary>
    Success,

    /// <summary>A Cholesky pivot is at most 1e-13 of its diagonal entry in the matrix.</summary>
    NotPositiveDefinite,

    /// <summary>A diagonal entry of R is at most 1e-12 of its column's norm, or there are fewer rows than columns.</summary>
    RankDeficient,

    /// <summary>A value is NaN or infinite.</summary>
    NotFinite,
}
