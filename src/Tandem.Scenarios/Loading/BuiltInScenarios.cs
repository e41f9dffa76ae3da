using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Loading;

/// <summary>The files of the folder BuiltIn, which <c>-sn</c> plays and <c>-sd</c> prints.</summary>
internal static class BuiltInScenarios
{
    private const string Defaults = "default-messages";

    public static IEnumerable<string> Names =>
        typeof(BuiltInScenarios).Assembly.GetManifestResourceNames().Where(name => name != Defaults).Order();

    public static string TextOf(string name)
    {
        using Stream resource = typeof(BuiltInScenarios).Assembly.GetManifestResourceStream(name)
            ?? throw new ScenarioException(
                $"there is no built-in scenario '{name}'", $"there are {string.Join(", ", Names)}");
        using var reader = new StreamReader(resource);
        return reader.ReadToEnd().ReplaceLineEndings("\n").TrimEnd();
    }

    /// <summary>By their ids in <c>DefaultMessage</c>.</summary>
    public static Dictionary<string, Token> DefaultMessages() =>
        new LenientReader(new SourceFile(Defaults, TextOf(Defaults))).Read().Children
            .ToDictionary(message => message.Attributes[0].Value, message => message.Data! with { Position = 0 });
}
