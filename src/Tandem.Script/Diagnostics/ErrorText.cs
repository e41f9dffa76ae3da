using Tandem.Script.Modules;

namespace Tandem.Script.Diagnostics;

/// <summary>Spells an error that has no place in a file, in the form of one that has.</summary>
internal static class ErrorText
{
    public static string Of(string message, string? help) =>
        help is null ? $"error: {message}" : $"error: {message}\n  = {help}";

    public static string Of(Exception error) => Of(error.Message, (error as ConfigException)?.Help);
}
