namespace Tandem.Cli;

/// <summary>The token of the management port, which the server and its clients read alike.</summary>
internal static class AccessToken
{
    public const string Variable = "TANDEM_TOKEN";

    private const int MaxLength = 4096;

    /// <summary>The file's token, or without a file the environment's; null if that has none.</summary>
    /// <exception cref="CommandException">The file cannot be read, or holds something else.</exception>
    public static string? Read(string? file)
    {
        string token = (file is null ? Environment.GetEnvironmentVariable(Variable) ?? "" : ReadStart(file)).Trim();
        if (token.Length >= MaxLength || token.Any(char.IsControl) || (token == "" && file is not null))
        {
            throw new CommandException($"{file ?? Variable} must hold the token alone, on one short line");
        }

        return token == "" ? null : token;
    }

    private static string ReadStart(string file)
    {
        try
        {
            using var reader = new StreamReader(file);
            char[] text = new char[2 * MaxLength];
            return new string(text, 0, reader.ReadBlock(text));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CommandException(Path.Exists(file)
                ? $"cannot read the token file {file}: {error.Message}"
                : $"there is no token file {file}");
        }
    }
}
