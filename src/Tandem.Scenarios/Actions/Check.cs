using Tandem.Scenarios.Loading;

namespace Tandem.Scenarios.Actions;

/// <summary><c>check_it</c> and <c>check_it_inverse</c>.</summary>
internal static class Check
{
    /// <summary>The result that the call must have, or null if any will do.</summary>
    public static bool? WantedBy(Attributes element) =>
        (element.Flag("check_it"), element.Flag("check_it_inverse")) switch
        {
            (true, true) => throw element.Wrong("check_it_inverse", "cannot be combined with check_it"),
            (false, false) => null,
            var (isWanted, _) => isWanted,
        };
}
