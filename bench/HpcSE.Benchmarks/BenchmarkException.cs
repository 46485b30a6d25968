namespace HpcSE.Benchmarks;

/// <summary>Something is missing or wrong, so that a time would mean nothing.</summary>
internal sealed class BenchmarkException(string message) : Exception(message);
