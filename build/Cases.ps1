# The large public cases, fetched by their hashes.

$Matpower = 'https://raw.githubusercontent.com/MATPOWER/matpower/95d5a6fabb663167cf7eaff7f67acb41cddbad94/data'

function Get-Sha256([string] $Path) { (Get-FileHash -LiteralPath $Path -Algorithm SHA256).Hash.ToLowerInvariant() }

# The file gets its name only once its hash is right, so a broken download never passes for a case.
function Save-Case([string] $From, [string] $To, [string] $Sha256) {
    $partial = "$To.$PID.partial"
    try {
        if ($From -match '^https?://') {
            $reply = Invoke-WebRequest $From -SkipHttpErrorCheck -ConnectionTimeoutSeconds 30 -OperationTimeoutSeconds 60
            if ($reply.StatusCode -ne 200) { throw "the server answered $($reply.StatusCode)." }
            [IO.File]::WriteAllBytes($partial, $reply.RawContentStream.ToArray())
        }
        elseif ([IO.File]::Exists($From)) { [IO.File]::WriteAllBytes($partial, [IO.File]::ReadAllBytes($From)) }
        else { throw 'there is no such file.' }

        $actual = Get-Sha256 $partial
        if ($actual -ne $Sha256) { throw "its SHA-256 is $actual, and should be $Sha256." }
        [IO.File]::Move($partial, $To)
    }
    finally { [IO.File]::Delete($partial) }
}

function Save-LargeCases([string] $Source) {
    $folder = [IO.Directory]::CreateDirectory("$Root/cases/large").FullName
    $failures = 0
    foreach ($line in Get-Content -LiteralPath "$Root/cases/large.sha256") {
        $sha256, $name = -split $line
        $from, $to = "$($Source.TrimEnd('/'))/$name", (Join-Path $folder $name)
        try {
            if (-not (Test-Path -LiteralPath $to)) { Save-Case $from $to $sha256; Write-Host "$name saved" }
            elseif ((Get-Sha256 $to) -eq $sha256) { Write-Host "$name is already there" }
            else { throw "$to exists with other contents. Move it away to get the original." }
        }
        catch {
            [Console]::Error.WriteLine("Could not get ${from}: $($_.Exception.Message)")
            $failures++
        }
    }
    if ($failures) { throw "$failures of the cases could not be saved." }
}
